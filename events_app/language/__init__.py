"""The text of a rule: its grammar, its values, and what running it means. No database is used here."""
