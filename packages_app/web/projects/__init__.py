"""The page of an ODK project."""
