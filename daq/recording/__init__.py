"""What the daemon does with samples as they arrive."""
