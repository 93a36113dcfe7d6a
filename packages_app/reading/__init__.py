"""Everything that is read from pages, as the gate lets it through."""
