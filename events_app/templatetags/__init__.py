"""Tags that show rules and timelines."""
