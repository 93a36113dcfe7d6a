"""The web server. docs/architecture.md shows the way of a request through it."""
