"""Projects of the Ontology Development Kit (ODK): their configuration, and the role of each of their files."""
