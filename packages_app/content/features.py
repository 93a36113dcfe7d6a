"""The parts of the wiki that only some packages need, and that stay out of sight in the others."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Feature:
    name: str
    title: str
    about: str
    # Its screen, if it has one, and the routes of the screens behind that.
    route: str = ""
    further_routes: Collection[str] = ()
    # A package uses it if a page names one of these terms.
    vocabulary: Collection[str] = ()
    may_be_asked_for: bool = True
