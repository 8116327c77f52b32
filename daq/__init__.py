"""The soildaq application."""
