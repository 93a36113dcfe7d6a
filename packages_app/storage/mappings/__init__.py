"""Which packages are mapping sets."""
