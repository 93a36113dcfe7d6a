"""The JSON-RPC methods, a module for each area. Every module here is found by the registry."""
