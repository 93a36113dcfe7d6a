"""Merge two versions of an ontology file axiom by axiom, into OURS, keeping its layout. Git can call it as a driver.

At a clash the exit status is 1, and the file has both sides' axioms.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from packages_app.content.difference_text import TextSection, Wording, as_text
from reasoner import syntax
from reasoner.errors import InputError
from reasoner.syntax.documents import file_content, without_collection
from reasoner.syntax.saving import save
from wikint.versions import merged_text, report
from wikint.versions.loading import load_at
from wikint.versions.merging import Merge, MergeClash, Side

SETTLING = (Side.OURS, Side.THEIRS)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("base", metavar="BASE", type=Path, help="the version that both began from; git's %%O")
    parser.add_argument("ours", metavar="OURS", type=Path, help="one side, which becomes the result; git's %%A")
    parser.add_argument("theirs", metavar="THEIRS", type=Path, help="the other side; git's %%B")
    parser.add_argument("--path", type=Path, help="where the file belongs, beside its imports; git's %%P")
    choice = parser.add_mutually_exclusive_group()
    for side in SETTLING:
        text = f"settle clashes with {side.upper()}"
        choice.add_argument(f"--{side}", dest="side", action="store_const", const=side, help=text)
    choice.add_argument("--markers", action="store_true", help="put git's conflict markers around each clash")
    parser.set_defaults(side=Side.BOTH)


def run(arguments: Namespace) -> int:
    paths, place = (arguments.base, arguments.ours, arguments.theirs), arguments.path or arguments.ours
    contents = [file_content(path) for path in paths]
    for content, side in zip(contents[1:], SETTLING, strict=True):
        if not content.strip():
            raise InputError(f"{side.upper()} is empty. Merging it would remove everything", source=str(place))
    with without_collection():
        names = (Path(f"{place} ({side})") for side in ("base", "ours", "theirs")) if arguments.path else paths
        base, ours, theirs = (load_at(place, content, name) for content, name in zip(contents, names, strict=True))
        merge = Merge(*(each.documents[0].ontology for each in (base, ours, theirs)))
        clashes, result = merge.clashes(), merge.result(arguments.side)
        is_open = bool(clashes) and arguments.side is Side.BOTH
        declared = [term for each in (ours, theirs) for file in each.documents[1:] for term in file.declared()]
        by_lines = merged_text.by_lines(*paths) if _in_one_format(base, ours, theirs) else None
        drafts = [by_lines, contents[1]] if by_lines else [contents[1]]
        patched = merged_text.holding(result, drafts, place.name, declared)
        if is_open and arguments.markers and _is_plain_text(patched.content):
            either = (
                merged_text.holding(merge.result(side), [patched.content], place.name, declared) for side in SETTLING
            )
            patched.content = merged_text.with_markers(*(each.content for each in either))
    save(arguments.ours, patched.content)
    dangling = merge.dangling(result)
    if clashes or dangling:
        say = Wording(report.names_of(base, ours, theirs))
        sections = _sections(place, clashes, arguments.side, dangling, say)
        print(as_text(sections), end="", file=sys.stderr)
    for note in patched.notes:
        print(f"{place}: {note}", file=sys.stderr)
    return int(is_open)


def _in_one_format(*versions: syntax.Closure) -> bool:
    return len({each.documents[0].format for each in versions}) == 1


def _is_plain_text(content: bytes) -> bool:
    """As git judges it. Markers would damage a gzipped file, or one in UTF-16."""
    return b"\0" not in content[:8000]


def _sections(
    place: Path, clashes: list[MergeClash], side: Side, dangling: list[str], say: Wording
) -> Iterator[TextSection]:
    if clashes:
        lines = []
        for subject, ours, theirs in clashes:
            lines.append(f"@@ {say.subject(subject)} @@")
            lines += say.signed("< ours:  ", ours) or ["< ours:   removed"]
            lines += say.signed("> theirs:", theirs) or ["> theirs: removed"]
        outcome = "The file has both; remove what is wrong" if side is Side.BOTH else f"They are settled with {side}"
        yield TextSection(f"{place}: the two sides changed the same things. {outcome}.", lines)
    if dangling:
        heading = f"{place}: one side removed these terms, and the other began to use them."
        yield TextSection(heading, [f"! {say.subject(iri)}" for iri in dangling])
