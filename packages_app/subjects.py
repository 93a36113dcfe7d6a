"""Subjects of pages that are no term. They stand apart from the tables, since commands on files use them too."""

# The subject of a package's own page.
PACKAGE_PAGE = ""
