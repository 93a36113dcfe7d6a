"""An incremental Datalog engine that knows nothing of OWL."""
