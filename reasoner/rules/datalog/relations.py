"""The facts of one predicate, and their indexes."""

from collections.abc import Collection
from operator import itemgetter

from reasoner.rules.datalog.program import Row

STATED = 0


class Relation:
    """`rows` gives each fact's age: STATED, the number of the round that derived it, or in between."""

    __slots__ = ("indexes", "rows")

    def __init__(self) -> None:
        self.rows: dict[Row, float] = {}
        self.indexes: dict[tuple[int, ...], dict[Row, set[Row]]] = {}

    def index(self, places: tuple[int, ...]) -> dict[Row, set[Row]]:
        if places not in self.indexes:
            self.indexes[places] = {}
            _enter(self.indexes[places], places, self.rows)
        return self.indexes[places]

    def insert(self, rows: Collection[Row], age: int) -> None:
        self.rows.update(dict.fromkeys(rows, age))
        for places, index in self.indexes.items():
            _enter(index, places, rows)

    def delete(self, rows: Collection[Row]) -> None:
        for row in rows:
            del self.rows[row]
        for places, index in self.indexes.items():
            for key, row in zip(map(itemgetter(*places), rows), rows, strict=True):
                group = index[key]
                if len(group) == 1:
                    del index[key]
                else:
                    group.remove(row)


def _enter(index: dict[Row, set[Row]], places: tuple[int, ...], rows: Collection[Row]) -> None:
    for key, row in zip(map(itemgetter(*places), rows), rows, strict=True):
        if key in index:
            index[key].add(row)
        else:
            index[key] = {row}
