"""Files that are handed out. Large ones are built once, by a worker, and kept."""
