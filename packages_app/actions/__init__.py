"""Every write: check, lock, write, version and announce."""
