"""Violations, and the reasons why some may be missing, in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from packages_app.models import Import
from packages_app.reading.shapes.states import PackageState
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.shapes.validation import PlacedViolation, ShapeFindings
from reasoner.shapes import ShapeViolation
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import is_named

Level = Literal["violation", "warning", "note"]
_LEVELS: dict[str, Level] = {sh.WARNING: "warning", sh.INFO: "note"}


@dataclass(frozen=True)
class ShownViolation:
    """`who` is what to call the focus node, and `shape` is the named shape of which the broken one is a part."""

    who: str
    term: Term | None
    message: str
    shape: str
    found: ShapeViolation

    @property
    def level(self) -> Level:
        return level_of(self.found)

    @property
    def field(self) -> str:
        """The property of the page's own term that it is about, if it is about just one."""
        return self.found.path if isinstance(self.found.path, str) and is_named(self.found.focus) else ""


def level_of(found: ShapeViolation) -> Level:
    """A severity that SHACL doesn't define counts as the gravest."""
    return _LEVELS.get(found.severity, "violation")


def shown(state: PackageState, violations: Sequence[PlacedViolation]) -> list[ShownViolation]:
    parts = (part for each in violations for part in (each.page, each.found.path, each.found.value))
    state.names.describe({str(part) for part in parts if part and is_named(part)})
    return [_shown(state, each.page, each.found) for each in violations]


def _shown(state: PackageState, page: str, found: ShapeViolation) -> ShownViolation:
    words, term = state.words, state.names.term(page) if page else None
    who = words.term(found.focus) + (f" on the page of {term.label}" if term and page != found.focus else "")
    return ShownViolation(who, term, words.violation(found), state.shapes.owner(found.shape), found)


def gaps_of_run(state: PackageState, findings: ShapeFindings) -> list[str]:
    stopped = [f"Validation stopped, since {findings.stopped}."] if findings.stopped else []
    problems = [_sentence(state.words.problem(each)) for each in findings.problems]
    unread = ["The package that is named for the shapes is one that you may not read."] * state.lacks_source
    return [*stopped, *problems, *unread, *findings.gaps]


def all_gaps(state: PackageState, findings: ShapeFindings) -> list[str]:
    imports = Import.objects.filter(package__among=state.shape_scope.shown, until=None, since__isnull=False)
    missing = sorted(set(imports.filter(target=None).values_list("iri", flat=True)))
    return [
        *gaps_of_run(state, findings),
        *(_sentence(state.words.problem(each)) for each in state.shapes.problems),
        *(f"The import <{iri}> is missing." for iri in missing),
    ]


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_order(violations: Sequence[PlacedViolation]) -> list[PlacedViolation]:
    """The gravest first, and then by node."""
    levels = ["violation", "warning", "note"]
    return sorted(violations, key=lambda each: (levels.index(level_of(each.found)), each.page, repr(each.found)))
