"""Paired sites and sealed packages."""
