"""Changes and the past of pages."""
