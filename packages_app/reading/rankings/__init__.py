"""Rankings, conflicts and policies."""
