"""Edits to SKOS thesauri."""
