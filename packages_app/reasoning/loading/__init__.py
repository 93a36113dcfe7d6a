"""From pages to a reasoner, with no more axioms than a question needs."""
