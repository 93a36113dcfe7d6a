"""SKOS thesauri: their trees, their labels and their ways of writing."""
