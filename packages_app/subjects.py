"""Subjects of pages that are no term. They stand apart from the tables, since commands on files use them too."""

# The subject of a package's own page.
PACKAGE_PAGE = ""
# How the subject of a design pattern's page starts.
PATTERN_PAGES = "urn:wikint:pattern:"


def is_pattern_page(subject: str) -> bool:
    return subject.startswith(PATTERN_PAGES)
