"""Questions to the reasoner."""
