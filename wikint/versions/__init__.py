"""Versions of one ontology file, compared and merged without a site."""
