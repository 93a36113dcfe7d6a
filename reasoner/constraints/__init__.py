"""Linear formulas over counts, numbers and finite sets, and the link to z3, which is imported when first needed."""
