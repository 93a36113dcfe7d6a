"""The rows that come, go and change between two states of a table, in words for a preview."""

from collections.abc import Collection, Iterator

from packages_app.content.patterns.tables import PatternTable
from packages_app.reading.patterns.making import MadeRow, recorded_rows
from packages_app.reading.patterns.states import bare
from packages_app.reading.patterns.words import OntologyWords, texts_in
from reasoner.owl.vocabulary import RDFS_LABEL
from reasoner.places import excerpt
from reasoner.syntax.names import local_name

MOST_ROWS_TOLD = 100


def row_changes(before: PatternTable, after: PatternTable, keys: Collection[str], words: OntologyWords) -> list[str]:
    """Of the rows with these keys. One whose cells stay changes too if the pattern now makes something else of it."""
    told = list(_changes(before, after, keys, words))
    more = len(told) - MOST_ROWS_TOLD
    return told[:MOST_ROWS_TOLD] + [f"And {more:,} more."] * (more > 0)


def _changes(before: PatternTable, after: PatternTable, keys: Collection[str], words: OntologyWords) -> Iterator[str]:
    old, new = (
        {each.row.key: each for each in recorded_rows(table, words, [row for row in table.rows if row.key in keys])}
        for table in (before, after)
    )
    words.preload(each.entity.iri for each in (*old.values(), *new.values()))
    yield from (f"Removed: {_label(was, words)}" for key, was in old.items() if key not in new)
    for key, now in new.items():
        if (was := old.get(key)) is None:
            yield f"Added: {_label(now, words)}"
            continue
        had, has = before.values(was.row), after.values(now.row)
        cells = [
            f"{name} is now {excerpt(has[name]) if has[name] else 'empty'}"
            for name in has
            if has[name] != had.get(name, "")
        ]
        if cells or set(map(bare, was.axioms)) != set(map(bare, now.axioms)):
            labels = " → ".join(dict.fromkeys(_label(each, words) for each in (was, now)))
            yield f"Changed: {labels} ({', '.join(cells) or 'its cells stay, but make other statements'})"


def _label(made: MadeRow, words: OntologyWords) -> str:
    term = made.entity.iri
    return min(texts_in(made.axioms)[term, RDFS_LABEL] or words.texts(term, RDFS_LABEL), default=local_name(term))
