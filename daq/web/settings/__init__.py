"""What the Settings page shows, and how its changes reach the lab file."""
