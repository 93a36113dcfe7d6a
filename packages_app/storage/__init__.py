"""What is stored, for no viewer in particular."""
