"""What paired sites say to each other, and how one calls another."""
