"""Languages: their tags and names, and which of several texts a reader gets."""
