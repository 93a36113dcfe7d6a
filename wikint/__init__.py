"""The site: its settings, its workers and the `wikint` command. Importing this package loads no Django."""
