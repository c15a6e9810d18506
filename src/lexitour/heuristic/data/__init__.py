"""What all searches for tours read and share."""
