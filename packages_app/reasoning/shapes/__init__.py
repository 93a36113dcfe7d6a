"""Validating packages against their shapes."""
