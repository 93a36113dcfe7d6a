"""Rules and standing queries in the browser."""
