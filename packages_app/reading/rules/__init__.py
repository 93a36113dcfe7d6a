"""Rules, constraints and standing queries."""
