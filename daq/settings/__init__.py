"""The lab file and the procedures: everything that people write and soildaq only reads."""
