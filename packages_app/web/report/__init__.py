"""The report by ROBOT's rules and the OWL 2 profiles."""
