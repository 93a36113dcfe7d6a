"""Accounts, groups, roles and the record."""
