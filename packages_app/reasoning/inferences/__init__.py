"""Stored inferences, and keeping them current."""
