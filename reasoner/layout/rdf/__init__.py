"""What the patchers of Turtle, N-Triples and RDF/XML share: each finds, changes and places triples in the same way."""
