"""The OAuth authorization server for `/mcp`."""
