"""What the reasoner says of the rows of a pattern."""
