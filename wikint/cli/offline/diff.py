"""Print the axioms in which two versions of an ontology differ, by label, and the inferences gained and lost.

The exit status is 1 if NEW brings a conflict.
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from packages_app.content.difference_text import Wording, as_markdown, as_text
from reasoner import Limits, owl, syntax
from reasoner.errors import InputError
from reasoner.syntax.documents import without_collection
from wikint.cli import STOPPED
from wikint.cli.options import seconds, whole_number
from wikint.versions import report, stated
from wikint.versions.loading import load_pair


def configure(parser: ArgumentParser) -> None:
    parser.usage = "wikint diff [options] OLD NEW"
    parser.add_argument("files", nargs="+", metavar="OLD NEW", help="two files, in the same format or not")
    parser.add_argument("--format", choices=["text", "markdown"], default="text")
    parser.add_argument("--axioms-only", action="store_true", help="leave the reasoner out")
    parser.add_argument("--git", action="store_true", help="take the arguments that git gives a diff driver")
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS", help="for the reasoner")
    parser.add_argument("--memory-limit", type=whole_number(1, 10**7), metavar="MB", help="beyond the files' content")


def run(arguments: Namespace) -> int:
    if arguments.git:
        return _for_git(arguments)
    if len(arguments.files) != 2:
        raise InputError("Give two files: wikint diff OLD NEW.")
    old, new = map(Path, arguments.files)
    return _compare(arguments, old, new, None)


def _for_git(arguments: Namespace) -> int:
    """Git stops at any status but 0. It gives the path alone for an unmerged file, and a second one for a renamed."""
    files = arguments.files
    if len(files) not in (1, 7, 9):
        raise InputError("With --git, the arguments are those that git gives to the command of a diff driver.")
    print(f"diff --wikint {files[0]}" + (" is unmerged" if len(files) == 1 else ""))
    if len(files) > 1:
        try:
            _compare(arguments, Path(files[1]), Path(files[4]), Path(files[7 if len(files) == 9 else 0]))
        except InputError as error:
            print(f"A version can't be read, so see git diff --no-ext-diff. {error}")
    return 0


def _compare(arguments: Namespace, old_path: Path, new_path: Path, place: Path | None) -> int:
    with without_collection():
        old, new = load_pair(old_path, new_path, place)
        for note in new.notes():
            print(note, file=sys.stderr)
        say = Wording(report.names_of(new, old))
        own = stated.differences(old.documents[0].ontology, new.documents[0].ontology)
        sections, status = report.stated_sections(own, stated.differences(*_imported(old, new)), say), 0
    if not arguments.axioms_only:
        from wikint.versions.inferred import consequences

        found = consequences(old, new, Limits(arguments.time_limit, arguments.memory_limit))
        sections += report.inferred_sections(found, say)
        status = STOPPED if found.stopped else int(found.has_new_conflict)
    print((as_markdown if arguments.format == "markdown" else as_text)(sections), end="")
    return status


def _imported(old: syntax.Closure, new: syntax.Closure) -> list[owl.Ontology]:
    """The axioms of the files that both import. An import that is added or dropped shows as that one line."""
    before, after = ({each.ontology.iri or each.path: each for each in side.documents[1:]} for side in (old, new))
    both = sorted(before.keys() & after.keys())
    changed = [name for name in both if before[name].ontology != after[name].ontology]
    return [
        owl.Ontology(axioms=[a for name in changed for a in side[name].ontology.axioms]) for side in (before, after)
    ]
