"""What gives a form its effect once."""
