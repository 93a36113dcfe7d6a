"""SKOS thesauri: the links between concepts, by the index."""
