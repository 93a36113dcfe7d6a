"""Template tags. The settings make them available in every template."""
