"""Choosing, editing and running shapes."""
