"""Accounts, groups, roles and tokens."""
