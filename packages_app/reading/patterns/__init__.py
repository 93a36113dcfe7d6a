"""Patterns, their tables, and what they make."""
