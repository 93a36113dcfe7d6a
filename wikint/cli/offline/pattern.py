"""Write the axioms that a design pattern (DOSDP) makes of a table. With an ontology, the reasoner checks the rows."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from reasoner import owl, patterns, syntax
from reasoner.errors import InputError, Stopped
from reasoner.limits import Limits
from reasoner.owl.vocabulary import RDFS_LABEL
from reasoner.patterns.schema import DEFINED_CLASS
from reasoner.services.results import Gap, GapKind, gaps_for_triples
from reasoner.sheets import SheetError, TableFormat, write_table
from reasoner.sheets.options import read_prefixes
from reasoner.sheets.tables import MAX_FILE_BYTES
from reasoner.syntax.saving import save
from reasoner.syntax.yaml_tree import read_yaml
from wikint.cli.options import seconds

MOST_SHOWN = 50


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("pattern", metavar="PATTERN.yaml", type=Path)
    add("table", metavar="TABLE.tsv", type=Path, help="TSV, CSV or xlsx")
    add("output", metavar="OUT", type=Path, help=", ".join(format.ending for format in syntax.Format))
    add("--ontology", action="append", default=[], type=Path, metavar="FILE", help="for labels, and for the checks")
    add("--prefix", action="append", default=[], metavar="'P: IRI'", help="a prefix that isn't an OBO ID space")
    add("--prefixes", type=Path, metavar="FILE", help="the same, in YAML, one on each line")
    add("--ontology-iri", metavar="IRI")
    add("--generate-defined-class", action="store_true", help="give a row without an ID one made from its fillers")
    add("--matches", type=Path, metavar="FILE", help="write a table of the other terms that fit the pattern")
    add("--timeout", type=seconds, default=30, metavar="SECONDS", help="for the reasoner (default: 30)")
    checks = parser.add_mutually_exclusive_group()
    checks.add_argument("--strict", action="store_true", help="if a check fails, write nothing and exit with 1")
    checks.add_argument("--no-check", action="store_true", help="take only labels from the ontology")


def run(arguments: Namespace) -> int:
    format = syntax.Format.for_writing(arguments.output)
    if (arguments.strict or arguments.matches) and (arguments.no_check or not arguments.ontology):
        raise InputError("--strict and --matches need --ontology, and can't go with --no-check.")
    closure = syntax.load(arguments.ontology) if arguments.ontology else None
    documents, axioms = (closure.documents, closure.axioms()) if closure else ([], [])
    declared = {name: iri for each in reversed(documents) for name, iri in each.ontology.prefixes.items()}
    given = _prefixes(arguments)
    background = patterns.Background(axioms, declared, given)
    pattern = patterns.read_pattern(_content(arguments.pattern), str(arguments.pattern), background)
    _note(pattern.notes)
    sheet = patterns.read_fillers(_content(arguments.table), str(arguments.table), pattern)
    table = patterns.fill_table(pattern, sheet, generate_ids=arguments.generate_defined_class)
    _note(table.notes)
    if table.errors:
        raise InputError("\n".join(_first(table.errors)))
    losses: list[str] = []
    content = syntax.write(
        owl.Ontology(iri=arguments.ontology_iri, axioms=table.axioms(), prefixes=given), format, losses
    )
    if closure:
        _note(closure.notes())
    if closure and not arguments.no_check:
        gaps = [Gap(GapKind.MISSING_IMPORT, f"the import <{iri}> is missing") for iri in closure.missing]
        gaps += gaps_for_triples(closure.unread_logic())
        check = patterns.PatternCheck(pattern, table.rows, axioms, gaps=gaps, limits=Limits(seconds=arguments.timeout))
        passed = _report(check, pattern, table)
        if check.stopped and (arguments.strict or arguments.matches):
            raise Stopped("The reasoner didn't finish, so nothing was written.")
        if (arguments.strict and not passed) or (arguments.matches and not check.consistent):
            return 1
        if arguments.matches:
            save(arguments.matches, _matches(check, pattern, table, arguments.matches))
    _note(f"{arguments.output}: {loss}" for loss in losses)
    save(arguments.output, content)
    return 0


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_FILE_BYTES + 1)


def _prefixes(arguments: Namespace) -> dict[str, str]:
    notes: list[str] = []
    path = arguments.prefixes
    entries = read_yaml(_content(path), str(path), notes).entries() if path else {}
    _note(notes)
    prefixes: dict[str, str] = {}
    for name, value in entries.items():
        try:
            prefixes |= read_prefixes([f"{name}: {value.text()}"])
        except InputError as error:
            raise value.error(error.cause) from None
    return prefixes | read_prefixes(arguments.prefix)


def _first(lines: Iterable[object]) -> list[str]:
    texts = [str(line) for line in lines]
    return texts[:MOST_SHOWN] + [f"… and {len(texts) - MOST_SHOWN:,} more."] * (len(texts) > MOST_SHOWN)


def _note(lines: Iterable[object]) -> None:
    for line in _first(lines):
        print(line, file=sys.stderr)


def _label(background: patterns.Background, iri: str) -> str:
    return next(iter(background.texts(iri, RDFS_LABEL)), "")


def _name(background: patterns.Background, term: owl.Class) -> str:
    label, identifier = _label(background, term.iri), background.id_of(term.iri)
    return f"'{label}' ({identifier})" if label else identifier


def _report(check: patterns.PatternCheck, pattern: patterns.DesignPattern, table: patterns.FilledTable) -> bool:
    """Whether every check passed."""
    findings, name = check.findings(), partial(_name, pattern.background)
    _note(SheetError(finding.text(name), table.source, finding.row.number) for finding in findings)
    for variable in check.unchecked():
        cause = f"the range of '{variable.name}' is no class of the pattern, so its fillers weren't checked"
        _note([InputError(cause, source=pattern.source, line=variable.line)])
    if not check.consistent:
        _note(["The ontology is inconsistent with these rows in it, so only labels were checked."])
    _note(f"The checks are incomplete ({kind}): {why}." for kind, why in {(g.kind, g.reason): 0 for g in check.gaps})
    return check.consistent and not findings and not check.unchecked()


def _matches(
    check: patterns.PatternCheck, pattern: patterns.DesignPattern, table: patterns.FilledTable, path: Path
) -> bytes:
    background, listed = pattern.background, {row.term for row in table.rows}
    names = [DEFINED_CLASS, *pattern.variables]
    is_data = {name: variable.is_data for name, variable in pattern.variables.items()}
    rows = [[heading for name in names for heading in ([name] if is_data.get(name) else [name, f"{name}_label"])]]
    for match in (match for match in check.matches() if match.term not in listed):
        rows.append([])
        for name in names:
            values = match.fillers.get(name, ())
            if is_data.get(name):
                rows[-1].append("|".join(values))
            else:
                rows[-1] += ["|".join(map(background.id_of, values)), "|".join(_label(background, v) for v in values)]
    format = next((each for each in TableFormat if path.suffix.lower() == f".{each}"), TableFormat.TSV)
    return write_table(rows, format)
