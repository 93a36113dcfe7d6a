"""The machinery of work that is done in the background. Each kind of job is declared in its feature's folder."""
