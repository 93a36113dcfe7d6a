"""What names a term follows it when it is renamed, merged, deprecated or moved, or says that it can't."""
