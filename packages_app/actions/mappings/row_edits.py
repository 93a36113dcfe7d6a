"""The edits of pages that put some rows of a mapping set in the place of others."""

from collections.abc import Iterable, Mapping, Sequence

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.content.home_pages import place
from packages_app.content.lines import Line, Prefix, difference
from packages_app.content.renaming import Succession, renamed
from packages_app.models import PACKAGE_PAGE, Package, Redirect
from packages_app.reading.mappings.sets import MappingSet, Row, sets_naming, term_homes
from packages_app.reading.terms.terms import describe
from reasoner.syntax.names import COMMON_PREFIXES
from reasoner.syntax.sssom.matches import relabelled
from reasoner.syntax.sssom.schema import SetSchema


def row_edits(
    within: MappingSet,
    going: Sequence[Line],
    coming: Sequence[Line],
    offered: Mapping[str, str] | None = None,
    schema: SetSchema | None = None,
) -> list[PageEdit]:
    """The header gains the prefixes that the new rows need, if possible from those `offered`."""
    package, schema = within.package, schema or within.schema
    coming, going = difference(going, coming)
    prefixes = schema.covering(coming, COMMON_PREFIXES | dict(offered or {})).curie_map
    added = [Prefix(*each) for each in prefixes.items() if each[0] not in schema.curie_map]
    return [
        *(PageEdit(package, page, remove=lines) for page, lines in place(going).items()),
        *(PageEdit(package, page, lines) for page, lines in place(coming).items()),
        *([PageEdit(package, PACKAGE_PAGE, added)] if added else []),
    ]


def following_edits(gate: Gate, succession: Succession, done: Iterable[PageEdit] = ()) -> list[PageEdit]:
    """The rows go with a term that is renamed or merged. Whether one holds of a replacement is for a person to say.

    Rows that the edits `done` take away are left to those.
    """
    home, old, new, kind = succession
    going = {line for edit in done for line in edit.remove if isinstance(line, Row)}
    edits = []
    for within, rows in _rows_naming(gate, succession):
        if _may_follow(gate, within.package) and (rows := [row for row in rows if row not in going]):
            heir = describe(gate, home, [new])[new]
            is_other = kind == Redirect.Kind.MERGE and heir.labelled
            later = [renamed(relabelled(row, old, heir.label) if is_other else row, {old: new}) for row in rows]
            edits += row_edits(within, rows, later, home.prefixes)
    return edits


def unfollowed_notes(gate: Gate, succession: Succession) -> list[str]:
    return [
        f"The mapping set {within.package.name} keeps the old term and flags it, since you can't edit it directly."
        for within, _ in _rows_naming(gate, succession)
        if not _may_follow(gate, within.package)
    ]


def _may_follow(gate: Gate, package: Package) -> bool:
    return gate.may_edit(package) and (gate.proposing or not gate.must_propose(package))


def _rows_naming(gate: Gate, succession: Succession) -> list[tuple[MappingSet, list[Row]]]:
    """Not in a set that imports the home, and follows as any importer does; nor in one that means another's term."""
    home, old, new, kind = succession
    found = []
    for within in sets_naming(gate, [old]) if kind != Redirect.Kind.DEPRECATION and old != new else ():
        term = term_homes(gate, within.package, [old]).get(old)
        if home.pk not in gate.graph.closure([within.package.pk]) and (term is None or term.package == home):
            found.append((within, within.naming([old])))
    return [(within, rows) for within, rows in found if rows]
