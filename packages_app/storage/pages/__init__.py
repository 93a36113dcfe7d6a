"""Pages: their lines, editors and locks."""
