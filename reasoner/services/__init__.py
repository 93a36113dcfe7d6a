"""The one front door to the reasoning engines."""
