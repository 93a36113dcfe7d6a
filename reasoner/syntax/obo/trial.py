"""Reading a clause back, to see whether it says what the writer meant."""

from collections.abc import Callable, Sequence
from typing import NoReturn

from reasoner import owl
from reasoner.syntax.obo.clauses import MalformedLine
from reasoner.syntax.obo.names import OboNames


def refuse(remark: str) -> NoReturn:
    """A clause that reading would remark on isn't good enough to write."""
    raise MalformedLine(remark)


def reads_back(names: OboNames, read: Callable[[], Sequence[owl.Value | None]], meant: Sequence[owl.Value]) -> bool:
    """If not, the names that the attempt used are forgotten, since the file won't declare them."""
    sizes = list(map(len, names.tables))
    try:
        found = read()
    except MalformedLine:
        found = []
    if found == meant or [value and owl.identity(value) for value in found] == list(map(owl.identity, meant)):
        return True
    for table, size in zip(names.tables, sizes, strict=True):
        while len(table) > size:
            table.popitem()
    return False
