"""What the pages and the form have for the concepts of SKOS."""
