"""Saving translations."""
