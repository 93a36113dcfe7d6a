"""Wikint's OWL 2 library."""
