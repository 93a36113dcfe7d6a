"""Design patterns (DOSDP): the axioms that a pattern makes of each row of a table, and the reasoner's checks."""

from reasoner.patterns.background import Background
from reasoner.patterns.checks import PatternCheck, PatternMatch, RowFault, RowFinding
from reasoner.patterns.reader import read_pattern
from reasoner.patterns.rows import FilledRow, FilledTable, RowFiller, fill_table, read_fillers
from reasoner.patterns.schema import DesignPattern, PatternVariable

__all__ = [
    "Background",
    "DesignPattern",
    "FilledRow",
    "FilledTable",
    "PatternCheck",
    "PatternMatch",
    "PatternVariable",
    "RowFault",
    "RowFiller",
    "RowFinding",
    "fill_table",
    "read_fillers",
    "read_pattern",
]
