import os

# In the environment, so that daemons in other processes check their answers too.
os.environ["SOILDAQ_CHECK_RESPONSES"] = "1"
