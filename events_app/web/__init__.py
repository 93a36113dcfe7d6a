"""Events in the browser."""
