"""SHACL shapes and the data that they are about, as a viewer may see them."""
