"""Makes a package of each file and of each ontology that they import. Either all of it comes in, or nothing.

With --update, newer files change the packages that they came from, in one change. Edits made in the wiki since stay.
The folder of an ODK project is read by its configuration, and updates the project of that NAME if there is one.
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from packages_app.access.gate import Gate
from packages_app.actions.files import file_update
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.files.file_import import import_files
from packages_app.content.lines import Identifier, Imports, Prefix, write_line
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.files.uploads import ShownPackage, show_preview
from packages_app.reading.history.history import PageDiff
from packages_app.reading.projects.sources import config_of
from reasoner.projects.folders import ProjectFolder, load_paths
from reasoner.syntax.manchester import render_text
from wikint.cli.export import find_origin

CLASH = 1
_WORDS = {
    "added": "added",
    "changed": "changed",
    "removed": "removed",
    "clash": "clashing",
    "kept": "edited only in the wiki",
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="a file, a zip or a folder")
    parser.add_argument("--ontology", required=True, metavar="NAME", help="the name of the first file's package")
    parser.add_argument("--public", action="store_true", help="readable without logging in")
    parser.add_argument(
        "--read-only", action="store_true", help="copies of someone else's ontology: no page can be edited"
    )
    again = parser.add_argument_group("uploading again")
    again.add_argument("--update", action="store_true", help="NAME exists, and these are its newer files")
    again.add_argument("--dry-run", action="store_true", help="only show what would change")
    side = again.add_mutually_exclusive_group()
    side.add_argument(
        "--prefer",
        choices=["wiki", "file", "wiki-axioms", "file-axioms"],
        help="the side that a page takes if it clashes; with -axioms, that only its clashing axioms take",
    )
    side.add_argument("--replace", action="store_true", help="drop all edits made in the wiki that the files lack")


def run(arguments: Namespace) -> int:
    if arguments.update or _is_project(arguments.ontology):
        return update(arguments)
    if arguments.dry_run or arguments.prefer or arguments.replace:
        raise Invalid("--dry-run, --prefer and --replace go with --update.")
    readers = Package.Readers.ANYONE if arguments.public else Package.Readers.LOGGED_IN
    imported = import_files(Gate.system(), arguments.files, arguments.ontology, readers, read_only=arguments.read_only)
    for note in imported.notes:
        print(note, file=sys.stderr)
    for package in imported.packages:
        print(package.name)
    return 0


def _is_project(name: str) -> bool:
    gate = Gate.system()
    return any(package.name == name and config_of(gate, package) for package in gate.packages())


def update(arguments: Namespace) -> int:
    gate = Gate.system()
    package = gate.graph.packages[gate.scope(find_origin(gate, arguments.ontology)).roots[0]]
    closure = load_paths(arguments.files, file_update.elsewhere_for(gate, package))
    config = config_of(gate, package)
    if not (arguments.update or (config and isinstance(closure, ProjectFolder) and closure.config.id == config.id)):
        raise Invalid(f"The name {arguments.ontology} is taken, by another project. Choose another, or give --update.")
    plan = file_update.plan_update(gate, package, closure)
    preference = Preference.REPLACE if arguments.replace else arguments.prefer and Preference(arguments.prefer)
    preview = show_preview(gate, file_update.preview(plan))
    for note in preview.notes:
        print(note, file=sys.stderr)
    for shown in preview.packages:
        show(shown, detailed=arguments.dry_run)
    for path, outcome in preview.sources.items():
        print(f"{path}: {outcome}")
    for path, rows in preview.rows.items():
        print(f"The rows of {path}:", *rows, sep="\n  ")
    for clash in preview.source_clashes:
        print(f"  clashing: {clash}")
    if preview.clashes and preference is None:
        print("Nothing was changed. Settle the clashes with --prefer wiki-axioms or file-axioms.", file=sys.stderr)
        return CLASH
    if arguments.dry_run:
        forecast = file_update.forecast(gate, plan, preference)
        notices = [*forecast.refusals, *forecast.warnings]
    else:
        result = file_update.apply_update(gate, plan, preference)
        print("Nothing changed." if result.change is None else f"Applied as change {result.change}.")
        notices = result.notices
    for notice in notices:
        print(notice, file=sys.stderr)
    return 0


def show(shown: ShownPackage, *, detailed: bool) -> None:
    counts = ", ".join(f"{shown.counts[outcome]} {word}" for outcome, word in _WORDS.items() if outcome in shown.counts)
    print(f"{shown.name}{'' if shown.package else ' (new)'}: " + (f"pages {counts}" if counts else "no difference"))
    for section in shown.sections if detailed else ():
        for page in section.pages:
            print(f"  {_WORDS[section.outcome]}: {name_of(page)}")
            show_lines(page)
        if section.more:
            print(f"  {_WORDS[section.outcome]}: {section.more} more")
    for clash in shown.clashes:
        print(f"  clashing: {name_of(clash.in_file)}")
        show_lines(clash.in_file, "file ")
        show_lines(clash.in_wiki, "wiki ")


def name_of(page: PageDiff) -> str:
    return " ".join(page.term.label.split()) if page.term.iri else "the package's own page"


def show_lines(page: PageDiff, side: str = "") -> None:
    for sign, lines in (("-", page.removed), ("+", page.added)):
        for line in lines:
            text = (
                write_line(line) if isinstance(line, Identifier | Imports | Prefix) else render_text(line, page.names)
            )
            notes = "".join(f" [{render_text(note, page.names)}]" for note in getattr(line, "annotations", ()))
            print(f"    {side}{sign} {' '.join((text + notes).split())}")
