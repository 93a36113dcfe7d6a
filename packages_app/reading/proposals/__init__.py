"""Proposals, requests and discussions."""
