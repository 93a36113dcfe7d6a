"""What an edit would bring about."""
