"""Editing and reviewing mapping sets."""
