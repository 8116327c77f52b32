"""The daemon's HTTP face."""

# Names the person who runs a command. It is here so that commands need not import FastAPI.
OPERATOR_HEADER = "X-Soildaq-Operator"
