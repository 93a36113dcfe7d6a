"""The report by ROBOT's rules and the OWL 2 profiles, as a viewer sees the pages."""
