"""Keeping packages and the files of a git repository in step."""
