"""What is published: where an IRI leads, and an ontology as a visitor sees it, all at once."""
