"""Taking in the files of an ODK project."""
