"""Changing patterns and their rows, with the terms that they make."""
