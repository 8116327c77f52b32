"""The lab file and the procedures: reading them, checking them and editing them."""
