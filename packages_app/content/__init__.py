"""What pages are made of, as plain values. Nothing here reads the database, so every layer may import it."""
