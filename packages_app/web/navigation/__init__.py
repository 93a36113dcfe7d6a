"""Finding one's way: the home page, a package's bar and the palette."""
