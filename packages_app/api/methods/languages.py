"""Translations of labels and definitions."""

from typing import Annotated

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.languages.translation_edit import Translation, translating
from packages_app.api.checks import CheckedChange, DryRun, carry_out
from packages_app.api.paging import Cursor, Limit, Position, cursor_for, place_in
from packages_app.api.registry import method
from packages_app.api.schemas import PackageName
from packages_app.content.languages.tags import read_language
from packages_app.reading.languages.translations import PAGE_ROWS, State, TranslationRow, translations

Language = Annotated[str, Meta(description="A language's tag or name.")]


class ToTranslate(msgspec.Struct):
    items: list[TranslationRow]
    version: Annotated[int, Meta(description="The `base_version` for `translation.save`.")]
    next: Annotated[str | None, Meta(description="The cursor of the next stretch, which an empty one may have too.")]


@method("translation.list")
def list_translations(
    gate: Gate,
    package: PackageName,
    source: Language,
    target: Language,
    states: tuple[State, ...] = ("missing", "stale"),
    cursor: Cursor = None,
    limit: Limit = PAGE_ROWS,
) -> ToTranslate:
    """Labels and definitions beside their translations. A term's rows stay together, so they may exceed `limit`."""
    start, languages = place_in(cursor, str) if cursor else "", (read_language(source), read_language(target))
    found = translations(gate, gate.package(package), *languages, states, start, limit)
    return ToTranslate(found.rows, found.version, found.next and cursor_for(found.next))


@method("translation.save", proposes=True)
def save_translations(
    gate: Gate,
    package: PackageName,
    source: Language,
    target: Language,
    items: list[Translation],
    base_version: Position,
    summary: Annotated[str, Meta(max_length=500)] = "",
    dry_run: DryRun = False,
) -> CheckedChange:
    """Adds, rewords, confirms and removes translations in one change."""
    languages = read_language(source), read_language(target)
    plan = translating(gate, gate.package(package), *languages, items, base_version, summary)
    return carry_out(gate, plan, False, dry_run)
