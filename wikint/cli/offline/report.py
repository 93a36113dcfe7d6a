"""Check ontology files by the rules of ROBOT, OWL 2 or SKOS, or by a project's own profile and queries."""

import csv
import json
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from reasoner import syntax
from reasoner.errors import InputError
from reasoner.report import PROFILES, Imports, Level, Profile, read_check, read_profile, report_on
from reasoner.sheets.formulas import guarded
from reasoner.sparql import Bounds
from wikint.cli.options import seconds

HEADINGS = ("Level", "Rule Name", "Subject", "Property", "Value")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help="the first one has the ontology's header")
    parser.add_argument(
        "--profile",
        action="append",
        metavar="NAME",
        help=f"{', '.join(PROFILES)}, or a file like ROBOT's profile.txt. May be repeated. Default: foundry",
    )
    parser.add_argument(
        "--sparql", action="extend", nargs="+", default=[], type=Path, metavar="FILE", help="each row is an error"
    )
    parser.add_argument("--format", choices=["tsv", "csv", "json"], default="tsv")
    parser.add_argument(
        "--imports",
        choices=[choice.value for choice in Imports],
        default=Imports.CONSULT.value,
        help="look terms up in them (the default); report on them too; leave them out, as ROBOT does",
    )
    parser.add_argument("--base-iri", action="append", default=[], metavar="IRI", help="only terms that start so")
    parser.add_argument(
        "--fail-on",
        type=str.upper,
        choices=[*(level.value for level in Level), "NONE"],
        default=Level.ERROR.value,
        help="the mildest level that gives exit status 1",
    )
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS", help="for each query")


def run(arguments: Namespace) -> int:
    profile = Profile()
    for name in arguments.profile or ["foundry"]:
        profile |= _profile(name)
    profile |= Profile(checks=tuple(map(read_check, arguments.sparql)))
    closure = syntax.load(arguments.files)
    rows = report_on(
        closure,
        profile,
        given=[str(path) for path in arguments.files],
        imports=Imports(arguments.imports),
        bases=arguments.base_iri,
        bounds=Bounds(arguments.time_limit, None, None),
    )
    levels = profile.levels()
    _write([(levels[r.rule], r.rule, r.subject, r.property, r.value_text()) for r in rows], arguments.format)
    counts = Counter(levels[row.rule].value for row in rows)
    for note in [*closure.notes(), ", ".join(f"{level}: {counts[level]:,}" for level in Level)]:
        print(note, file=sys.stderr)
    failing = list(Level)[: list(Level).index(arguments.fail_on) + 1] if arguments.fail_on != "NONE" else []
    return int(any(counts[level] for level in failing))


def _profile(name: str) -> Profile:
    if name in PROFILES:
        return PROFILES[name]
    if not Path(name).exists():
        raise InputError(f"No profile or file is called '{name}'. The profiles are {', '.join(PROFILES)}.")
    return read_profile(Path(name))


def _write(rows: list[tuple[str, ...]], format: str) -> None:
    if format == "json":
        keys = "level", "rule", "subject", "property", "value"
        print(json.dumps([dict(zip(keys, row, strict=True)) for row in rows], ensure_ascii=False, indent=1))
        return
    # With this line end the writer would leave a lone carriage return unquoted.
    cells = ([guarded(cell.replace("\r\n", "\n").replace("\r", "\n")) for cell in row] for row in [HEADINGS, *rows])
    csv.writer(sys.stdout, delimiter="\t" if format == "tsv" else ",", lineterminator="\n").writerows(cells)
