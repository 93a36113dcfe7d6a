"""Writes a package, an ontology or a release, in the format that the file's ending names.

Without an option, a package gives its own axioms with the names of its imports, and an ontology is merged.
"""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import get_args

from packages_app.access.gate import Gate
from packages_app.errors import Invalid, NotFound
from packages_app.models import Origin, Release
from packages_app.reading.files.downloads import Extent, UnfilteredInferences, download, zipped
from packages_app.reading.files.export import merge, snapshot_of
from packages_app.reading.releases.artefacts import ArtefactChoice, ArtefactName, download_artefacts
from packages_app.reading.releases.releases import find_release, list_releases, release_inferences, release_snapshot
from packages_app.reading.terms.names import WikiNames
from reasoner.rules import exports
from reasoner.syntax import Format
from reasoner.syntax.saving import save
from reasoner.syntax.sssom_files import header_file
from wikint.cli.offline.convert import FORMATS, add_format_option, add_query_option, save_rules
from wikint.export_write import write_file, write_folder, write_into


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a package or an ontology")
    parser.add_argument("out", type=Path, metavar="OUT")
    extent = parser.add_mutually_exclusive_group()
    for flag, text in (
        (Extent.BASE, "its own axioms only"),
        (Extent.MERGED, "merged with all that it imports"),
        (Extent.FULL, "merged, and with the inferred parents that aren't redundant"),
        (Extent.CLASSICAL, "merged, with ranked axioms weakened; what holds only by default is not in it"),
        (Extent.FILES, "a file for each package, as it was uploaded, and a catalog; OUT is a folder or a .zip"),
    ):
        extent.add_argument(f"--{flag}", dest="extent", action="store_const", const=flag, help=text)
    extent.add_argument(
        "--artefact",
        choices=get_args(ArtefactName),
        help="a release file as the OBO Foundry defines it; all: each, and the subsets, into a folder or a .zip",
    )
    extent.add_argument(
        "--html", action="store_true", help="static pages, with only what a visitor may see; OUT is a folder or a .zip"
    )
    for option, name, text in (
        ("--id-prefix", "PREFIX", "own terms have this ID prefix, as CL, or this start of an IRI"),
        ("--component", "PACKAGE", "this package is the project's own, and those not named are imports"),
    ):
        parser.add_argument(option, action="append", default=[], metavar=name, help=f"with --artefact: {text}")
    add_format_option(parser)
    parser.add_argument("--release", metavar="RELEASE", help="as it was in this release")
    parser.add_argument("--plain", action="store_true", help="without wikint: annotations")
    parser.add_argument(
        "--force", action="store_true", help="overwrite files that changed since Wikint last read or wrote them"
    )
    add_query_option(parser)


def run(arguments: Namespace) -> int:
    gate, out = Gate.system(), arguments.out
    if arguments.artefact:
        return export_artefacts(gate, arguments)
    if arguments.id_prefix or arguments.component:
        raise Invalid("--id-prefix and --component go with --artefact.")
    if arguments.html:
        return export_pages(gate, arguments)
    if exports.ending_of(out) or arguments.query:
        origin = find_origin(gate, arguments.name, whole=True)
        release = arguments.release and release_of(gate, arguments.name, arguments.release)
        snapshot = release_snapshot(gate, release) if release else snapshot_of(gate, origin)
        return save_rules(out, merge(gate, snapshot, snapshot.packages), arguments.query, WikiNames(gate, origin))
    is_zip = out.suffix.lower() == ".zip"
    is_package = any(package.name == arguments.name for package in gate.packages())
    usual = Extent.BASE if is_package and not arguments.release else Extent.MERGED
    extent = arguments.extent or (Extent.FILES if is_zip or out.is_dir() else usual)
    format = FORMATS.get(arguments.format) or (None if extent is Extent.FILES or is_zip else Format.for_writing(out))
    inferences = None
    if arguments.release:
        release = release_of(gate, arguments.name, arguments.release)
        snapshot, inferences = release_snapshot(gate, release), release_inferences(release)
    else:
        origin = find_origin(gate, arguments.name, whole=arguments.extent is not None or extent is not Extent.BASE)
        if extent is Extent.FULL:
            inferences = _inferences_now(gate, origin)
        snapshot = snapshot_of(gate, origin)
    result = download(gate, snapshot, extent, format, annotations=not arguments.plain, inferences=inferences)
    for warning in result.warnings:
        print(warning, file=sys.stderr)
    if is_zip:
        save(out, zipped(result.files))
    elif extent is Extent.FILES:
        write_folder(gate, snapshot, format, out, result.files, force=arguments.force)
    elif len(result.files) > 1:
        (_, table), (name, header) = result.files.items()
        write_into(
            gate, snapshot, out.parent, {out.name: table, header_file(out.name, name): header}, force=arguments.force
        )
    else:
        write_file(gate, snapshot, out, *result.files.values(), force=arguments.force)
    return 0


def export_artefacts(gate: Gate, arguments: Namespace) -> int:
    out, is_all = arguments.out, arguments.artefact == "all"
    is_zip = out.suffix.lower() == ".zip"
    if arguments.plain or arguments.query:
        raise Invalid("--plain and --query don't go with --artefact.")
    if is_all and Format.named_by(out) and not out.is_dir():
        raise Invalid("--artefact all makes several files. Give a folder or a .zip as OUT.")
    format = FORMATS.get(arguments.format) or (None if is_all or is_zip or out.is_dir() else Format.for_writing(out))
    if arguments.release:
        release = release_of(gate, arguments.name, arguments.release)
        inferences, snapshot, version = release_inferences(release), release_snapshot(gate, release), release.name
    else:
        origin = find_origin(gate, arguments.name, whole=True)
        inferences, snapshot, version = _inferences_now(gate, origin), snapshot_of(gate, origin), None
    choice = ArtefactChoice(arguments.artefact, format, arguments.id_prefix, arguments.component)
    result = download_artefacts(gate, snapshot, inferences, choice, version)
    if not arguments.format and out.suffix == ".json":
        result.warnings.append("This is JSON-LD. For the Foundry's OBO Graphs JSON, add --format obographs.")
    for warning in result.warnings:
        print(warning, file=sys.stderr)
    if is_zip:
        save(out, zipped(result.files))
    elif is_all or out.is_dir():
        write_into(gate, snapshot, out, result.files, force=arguments.force)
    else:
        write_file(gate, snapshot, out, *result.files.values(), force=arguments.force)
    return 0


def export_pages(gate: Gate, arguments: Namespace) -> int:
    from packages_app.reasoning.publishing import static_pages
    from wikint.pages_write import write_pages

    if arguments.plain or arguments.query or arguments.format:
        raise Invalid("--plain, --query and --format don't go with --html.")
    if arguments.release:
        pages = static_pages.pages_of_release(release_of(gate, arguments.name, arguments.release))
    else:
        pages = static_pages.pages_of(find_origin(gate, arguments.name, whole=True))
    for note in pages.notes:
        print(note, file=sys.stderr)
    if arguments.out.suffix.lower() == ".zip":
        save(arguments.out, pages.zipped())
    else:
        write_pages(arguments.out, pages.files, force=arguments.force)
    return 0


def _inferences_now(gate: Gate, origin: Origin) -> UnfilteredInferences:
    from packages_app.reasoning.inferences.parents import classification_now, inferences_of
    from reasoner.limits import Limits

    return inferences_of(classification_now(gate, origin, Limits()))


def find_origin(gate: Gate, name: str, *, whole: bool = False) -> Origin:
    """An upload gives a package and an ontology one name. `whole` prefers the ontology."""
    packages: list[Origin] = [*gate.packages()]
    origins = [*gate.ontologies(), *packages] if whole else [*packages, *gate.ontologies()]
    for origin in origins:
        if origin.name == name:
            return origin
    known = ", ".join(sorted({origin.name for origin in origins})[:30]) or "none"
    raise NotFound(f"Nothing on this site is called '{name}'. It has: {known}.")


def release_of(gate: Gate, ontology_name: str, name: str) -> Release:
    with suppress(NotFound):
        return find_release(gate, ontology_name, name)
    releases = list_releases(gate, gate.ontology(ontology_name))
    for release in releases:
        if release.name == name:
            return release
    known = ", ".join(release.name for release in releases) or "none"
    raise NotFound(f"{ontology_name} has no release called '{name}'. It has: {known}.")
