"""AGS4, the geotechnical industry's transfer format."""
