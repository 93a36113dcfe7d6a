"""What is still to be translated."""
