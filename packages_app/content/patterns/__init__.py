"""Design patterns and templates as lines of a page."""
