"""Terms: their names, places and reworking."""
