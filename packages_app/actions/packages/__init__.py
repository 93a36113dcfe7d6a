"""Packages, ontologies, views and their conventions."""
