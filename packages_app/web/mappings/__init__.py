"""The screens of mapping sets."""
