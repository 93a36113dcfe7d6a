"""Requests, discussions, proposals, house rules, borrowed terms and watching."""
