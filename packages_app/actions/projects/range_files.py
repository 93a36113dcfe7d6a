"""A project's prefix and `-idranges.owl` become its conventions. Ranges that are allotted here go back to the file."""

import re
from collections.abc import Sequence

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.files.file_compare import Preference
from packages_app.actions.packages.conventions import check_ranges, with_id_ranges
from packages_app.actions.projects.handlers import Arrival, Intake, SourceHandler
from packages_app.content.conventions import DCTERMS, Conventions, IdRange, conventions_of, encoded, guess
from packages_app.errors import Invalid
from packages_app.models import Package, ProjectFile
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OBO
from reasoner.projects.roles import FileRole

_OBO_DIGITS = 7
_FRAME = re.compile(rb"^Datatype:(?![ \t]*(?:xsd|rdfs?|owl):)", re.MULTILINE)
_OWNER = re.compile(rb'allocatedto:\s*("[^"\\\n]*")')
_BOUNDS = re.compile(rb"xsd:integer\s*\[[^\[\]]{1,100}\]")


def _salvaged(content: bytes) -> bytes:
    """Just the ranges of a file in the ODK's usual layout, if each can be made out. Typos are common there."""
    frames = []
    for number, frame in enumerate(_FRAME.split(content)[1:]):
        if not ((owner := _OWNER.search(frame)) and (bounds := _BOUNDS.search(frame))):
            return b""
        frames.append(b"Datatype: <urn:%d> Annotations: by: %s EquivalentTo: %s\n" % (number, owner[1], bounds[0]))
    return b"".join([f"Prefix: by: <{OBO}IAO_0000597> Ontology: AnnotationProperty: by: ".encode(), *frames])


def _read(base: Conventions, path: str, content: bytes | None, notes: list[str]) -> Conventions | None:
    """None if it can't be read. Nothing imports the file, so its faults don't stop the project from coming in."""
    if content is None:
        return replace(base, ranges=())
    fault = ""
    for attempt in (content, _salvaged(content)):
        try:
            read = with_id_ranges(base, path, attempt)
            check_ranges(read)
        except (InputError, Invalid) as error:
            fault = fault or (str(error) if path in str(error) else f"{path}: {error}")
            fault += "" if fault.endswith((".", "?")) else "."
            continue
        notes += [f"{fault} Its ranges were read all the same."] * bool(fault)
        return read
    notes.append(f"{fault} The ranges of IDs stay as they were.")
    return None


def _first_conventions(arrival: Arrival) -> Conventions:
    """By all of the project's own files, since the edit file may say little."""
    assert arrival.closure
    own = [each for each in arrival.closure.documents if not arrival.packages[each.path].read_only]
    found = guess(axiom for each in own for axiom in each.ontology.axioms) or Conventions()
    config = arrival.config
    numbered = [each for each in config.namespaces if each.endswith("_")]
    prefix = numbered[0] if numbered else f"{config.address.rpartition('/')[0]}/{config.id.upper()}_"
    stamps = {"creator": found.creator or DCTERMS + "contributor", "date": found.date or DCTERMS + "date"}
    return replace(found, pattern="number", prefix=prefix, digits=_OBO_DIGITS, **stamps)


def _overlaps(one: IdRange, others: Sequence[IdRange]) -> bool:
    return any(one.low <= each.high and each.low <= one.high for each in others)


def _merged(now: Conventions, arrival: Arrival, notes: list[str]) -> Conventions:
    """The file's ranges, with those that only the wiki has."""
    for file in (each for each in arrival.files if each.role is FileRole.ID_RANGES):
        if (new := _read(now, file.path, file.content, notes)) is None:
            continue
        before = _read(now, file.path, file.before, []) or replace(now, ranges=())
        spans = {(each.low, each.high) for each in (*before.ranges, *new.ranges)}
        allotted = [each for each in now.ranges if (each.low, each.high) not in spans]
        for each in allotted:
            if _overlaps(each, new.ranges):
                notes.append(f"{each.owner} loses the IDs {each.low} to {each.high}, which {file.path} gives out anew.")
        ranges = (*new.ranges, *(each for each in allotted if not _overlaps(each, new.ranges)))
        now = replace(new, ranges=ranges, ranges_only=bool(ranges) and (now.ranges_only or not now.ranges))
    return now


def _take_in(gate: Gate, arrival: Arrival) -> Intake:
    is_first = arrival.closure and any(each.role is FileRole.CONFIG and each.before is None for each in arrival.files)
    first = _first_conventions(arrival) if is_first and not conventions_of(arrival.project).prefix else None
    notes: list[str] = []
    _merged(first or conventions_of(arrival.project), arrival, notes)

    def store(result: SaveResult, preference: Preference | None) -> None:
        if first:
            own = [each.pk for each in arrival.packages.values() if not each.read_only]
            Package.objects.filter(pk__in=own).update(conventions=encoded(first))
        rows = Package.objects.filter(pk=arrival.project.pk)
        rows.update(conventions=encoded(_merged(conventions_of(rows.get()), arrival, [])))

    return Intake(notes, store=store)


def _give_out(gate: Gate, file: ProjectFile, at: int) -> bytes | None:
    """Adds the ranges that the file lacks, if it has the ODK's usual layout."""
    own, content = conventions_of(gate.graph.packages[file.project_id]), bytes(file.content or b"")
    is_usual = file.role == FileRole.ID_RANGES and b"Prefix: idrange:" in content and _OWNER.search(content)
    if not is_usual or not (had := _read(own, file.path, content, [])):
        return None
    last = max(map(int, re.findall(rb"idrange: ?([0-9]{1,9})", content)), default=0)
    frames = []
    for number, each in enumerate((each for each in own.ranges if not _overlaps(each, had.ranges)), last + 1):
        owner = re.sub(r'["\\]', "'", each.owner)
        frames.append(
            f'\nDatatype: idrange:{number}\n    Annotations: allocatedto: "{owner}"\n'
            f"    EquivalentTo: xsd:integer[>= {each.low} , <= {each.high}]\n"
        )
    return content + "".join(frames).encode() if frames else None


ID_RANGES = SourceHandler(roles=[FileRole.CONFIG, FileRole.ID_RANGES], take_in=_take_in, give_out=_give_out)
