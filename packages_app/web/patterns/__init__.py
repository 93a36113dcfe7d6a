"""The screens of design patterns."""
