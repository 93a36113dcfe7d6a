"""Finding terms by their words."""
