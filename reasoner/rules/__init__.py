"""SWRL rules: their built-ins, their safety, and Datalog over the Horn part of an ontology."""
