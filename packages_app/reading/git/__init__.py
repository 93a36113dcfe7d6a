"""Linked git repositories, as a viewer may see them."""
