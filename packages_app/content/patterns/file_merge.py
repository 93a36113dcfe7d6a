"""A newer file of a table against the wiki's. Both have moved on from the file before, and are merged cell by cell."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from msgspec.structs import replace

from packages_app.content.patterns.lines import PatternRow
from packages_app.content.patterns.tables import PatternTable, is_remark, key_for
from reasoner.places import excerpt

# Between the positions of rows that a file puts in before others.
_STEP = 1 / 1024


def _filled(table: PatternTable, row: PatternRow) -> dict[str, str]:
    return {heading: cell for heading, cell in table.values(row).items() if cell}


def _paired(
    first: PatternTable, rows: Sequence[PatternRow], second: PatternTable, others: Sequence[PatternRow], heading: str
) -> dict[str, PatternRow]:
    """By the keys of `rows`: the one of the `others` that has the same cells, else the same ID, else all but that."""
    ways: list[Callable[[dict[str, str]], Hashable]] = [
        lambda cells: ("all", frozenset(cells.items())),
        lambda cells: cells.get(heading),
        lambda cells: frozenset(item for item in cells.items() if item[0] != heading),
    ]
    found: dict[str, PatternRow] = {}
    for way in ways:
        taken, free = {row.key for row in found.values()}, defaultdict(list)
        for other in reversed([other for other in others if other.key not in taken]):
            free[way(_filled(second, other))].append(other)
        for row in (row for row in rows if row.key not in found):
            if (mark := way(_filled(first, row))) and free[mark]:
                found[row.key] = free[mark].pop()
    return found


class TableMerge:
    """`heading` is that of the IDs. `table` has the layout of the file, and the keys of the wiki's rows."""

    def __init__(
        self, base: PatternTable, wiki: PatternTable, file: PatternTable, heading: str, *, file_wins: bool
    ) -> None:
        self._base, self._wiki, self._file, self._file_wins = base, wiki, file, file_wins
        self.clashes: list[str] = []
        own = [name for name in wiki.headings if name and name not in base.headings]
        head = wiki.head if wiki.head and base.head == file.head else file.head
        self._shape = PatternTable(wiki.name, wiki.text, head).with_columns(own)
        in_base = _paired(file, file.rows, base, base.rows, heading)
        in_wiki = _paired(base, base.rows, wiki, wiki.rows, heading)
        old = {row.key for row in in_wiki.values()}
        added = [row for row in wiki.rows if row.key not in old]
        # Several rows may add to one term, so only those that name it can be one row in two versions.
        twins = _paired(file, [row for row in file.rows if row.key not in in_base], wiki, added, heading)
        rows = []
        for row in file.rows:
            was = in_base.get(row.key)
            mine = in_wiki.get(was.key) if was else twins.get(row.key)
            if mine and not was and _filled(wiki, mine) != _filled(file, row):
                is_same_term = mine.labels_it and _filled(wiki, mine).get(heading) == _filled(file, row).get(heading)
                mine = mine if is_same_term else None
            rows += self._merged(was, mine, row)
        stay = {row.key for row in in_base.values()}
        for was in (row for row in base.rows if row.key not in stay and row.key in in_wiki):
            mine = in_wiki[was.key]
            if _filled(wiki, mine) != _filled(base, was):
                self.clashes.append(f"row {wiki.numbers[mine.key]} was edited in the wiki, and the file drops it")
                added += [mine] * (not file_wins)
        taken = {row.key for row in rows}
        rows += [self._carried(row) for row in added if row.key not in taken]
        self.table = self._shape.with_rows(_placed(rows))

    def _merged(self, was: PatternRow | None, mine: PatternRow | None, theirs: PatternRow) -> list[PatternRow]:
        old, new = _filled(self._base, was) if was else {}, _filled(self._file, theirs)
        where = f"row {self._file.numbers[theirs.key]}"
        if mine is None:
            if was and old != new:
                self.clashes.append(f"{where} was removed in the wiki, and the file edits it")
            return [replace(theirs, key="")] if not was or (old != new and self._file_wins) else []
        own, kept = _filled(self._wiki, mine), {}
        for heading in (each for each in self._shape.places if own.get(each) not in (old.get(each), new.get(each))):
            if is_clash := old.get(heading) != new.get(heading):
                sides = excerpt(own.get(heading, "")), excerpt(new.get(heading, ""))
                self.clashes.append(f"{where} has {sides[0]} in {heading} in the wiki, and {sides[1]} in the file")
            if not (is_clash and self._file_wins):
                kept[heading] = own.get(heading, "")
        if was and (was.parts, was.end) == (theirs.parts, theirs.end) and self._is_laid_out_alike:
            return [mine]
        return [self._shape.edited(replace(mine, parts=theirs.parts, end=theirs.end), kept)]

    @property
    def _is_laid_out_alike(self) -> bool:
        return self._shape.head == self._wiki.head

    def _carried(self, row: PatternRow) -> PatternRow:
        if self._is_laid_out_alike or is_remark(row):
            return row
        cells = {name: cell for name, cell in _filled(self._wiki, row).items() if name in self._shape.places}
        laid_out = self._shape.new_row(row.position, cells)
        return replace(row, parts=laid_out.parts, end=laid_out.end)


def _placed(rows: Sequence[PatternRow]) -> list[PatternRow]:
    """In this order, with as few new positions as is easy. A row without a key is new."""
    placed, last = [], 0.0
    for row in rows:
        last = row.position if row.key and row.position > last else last + _STEP
        placed.append(replace(row, key=row.key or key_for(last, row.parts), position=last))
    return placed
