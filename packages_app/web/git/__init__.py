"""The pages of a linked git repository, and its webhook."""
