"""Borrowed terms and pinned releases."""
