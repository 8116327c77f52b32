"""Reading a client's list of samples."""
