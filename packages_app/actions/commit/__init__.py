"""What every change to pages goes through."""
