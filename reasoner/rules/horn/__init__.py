"""The Horn part of an ontology, and its rules, as Datalog."""
