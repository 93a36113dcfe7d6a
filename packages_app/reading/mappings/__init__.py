"""Mapping sets and cross-references, as a viewer may see them."""
