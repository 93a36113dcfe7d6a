"""What the pages describe, and what has happened."""
