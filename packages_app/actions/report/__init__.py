"""Working out a large report, and mending its rows."""
