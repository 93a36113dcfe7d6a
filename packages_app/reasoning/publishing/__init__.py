"""Writing an ontology as static pages."""
