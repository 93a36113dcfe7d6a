"""Watches, notices and mail."""
