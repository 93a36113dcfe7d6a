"""Axioms as clauses over integers: the one normal form that saturation and the tableau both read."""
