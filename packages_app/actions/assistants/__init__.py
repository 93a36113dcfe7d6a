"""Assistants that sign in through OAuth: who they are, and what people have granted them."""
