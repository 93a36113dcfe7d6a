"""From pages to the reasoner and back: what jobs compute, and stored inferences."""
