"""SPARQL over the pages: what a viewer may see of them is mirrored as triples in another process."""
