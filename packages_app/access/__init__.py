"""Who may see or do what. Every read passes `Gate`."""
