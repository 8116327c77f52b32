"""The daemon's JSON API and pages."""

# Names the person who runs a command. It is here so that commands need not import FastAPI.
OPERATOR_HEADER = "X-Soildaq-Operator"
