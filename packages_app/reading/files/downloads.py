"""The files of an export: own axioms, all merged, with inferred parents, or one for each package."""

import io
import posixpath
import zipfile
from base64 import b64decode
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.content.mentions import terms_in
from packages_app.models import Upload
from packages_app.reading.files.export import Snapshot, merge, snapshot_of, without_mapping_sets
from packages_app.reading.files.kept_files import file_as_of, kept_file
from packages_app.reading.projects.projects import project_of
from packages_app.reading.projects.sources import config_of, outgoing_sources
from reasoner import owl, syntax
from reasoner.layout.catalogs import with_entries
from reasoner.owl.vocabulary import RDFS_COMMENT, WIKINT, WIKINT_VISIBILITY
from reasoner.ranking import is_ranking, weaken
from reasoner.syntax import Format
from reasoner.syntax.catalogs import CATALOG, write_catalog
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.decoding import gunzipped
from reasoner.syntax.functional import read_axiom
from reasoner.syntax.rdf_terms import NODE
from reasoner.syntax.saving import packed
from reasoner.syntax.sssom_files import parted

NO_DEFAULTS = (
    "Each ranked axiom that gives way is weakened to allow its exceptions. "
    "Conclusions that hold only by default are not in this export."
)


class Extent(StrEnum):
    BASE = "base"
    MERGED = "merged"
    FULL = "full"
    FILES = "files"
    CLASSICAL = "classical"


@dataclass(frozen=True)
class UnfilteredInferences:
    """What a classification says of classes, hidden ones included: the direct parents of each, and the empty ones."""

    parents: Mapping[str, list[str]]
    unsatisfiable: list[str]
    complete: bool
    # The equivalences and the disjointness that follow from constraints, in their stored form.
    from_constraints: Sequence[str] = ()


@dataclass
class Download:
    """`warnings` say what the files lack, and are to be shown before they are handed over."""

    files: dict[str, bytes] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def download(
    gate: Gate,
    snapshot: Snapshot,
    extent: Extent,
    format: Format | None,
    *,
    annotations: bool = True,
    inferences: UnfilteredInferences | None = None,
) -> Download:
    """Without a format, files keep the one they were uploaded in, and its layout. `annotations`: with `wikint:`."""
    result = Download()

    def add_kept(path: str, package: int) -> bool:
        patched = kept_file(gate, snapshot, package) if annotations or format is Format.SSSOM else None
        if patched:
            for name, content in parted(path, patched.content):
                result.files[name] = packed(name, content) if _is_gz(name) else gunzipped(content, name)
            result.warnings += [f"{path}: {note}" if extent is Extent.FILES else note for note in patched.notes]
        return patched is not None

    def add(path: str, its_format: Format, ontology: owl.Ontology, packages: list[int]) -> None:
        losses: list[str] = []
        from_rdf = all(_came_as_rdf(pk, snapshot.at) for pk in packages)
        ontology = declared_for(ontology, its_format, from_rdf=from_rdf)
        if not annotations and its_format is not Format.SSSOM:
            ontology = _without_wikint(ontology, its_format, losses)
        result.files[path] = packed(path, syntax.write(ontology, its_format, losses))
        result.warnings += [f"{path}: {loss}" if extent is Extent.FILES else loss for loss in losses]

    if extent is Extent.FILES:
        paths = paths_of(snapshot, format)
        for pk, path in paths.items():
            uploaded = Format(snapshot.files[pk][1])
            if format not in (None, uploaded) or not add_kept(path, pk):
                add(path, format or uploaded, merge(gate, snapshot, [pk]), [pk])
        result.files |= _catalogs(gate, snapshot, paths)
        _add_sources(gate, snapshot, result)
        return result
    snapshot = snapshot if format is Format.SSSOM else without_mapping_sets(gate, snapshot)
    own = [pk for pk in snapshot.own if pk in snapshot.packages]
    packages = own if extent is Extent.BASE else snapshot.packages
    is_as_uploaded = format is None and extent is Extent.BASE and packages == snapshot.packages[:1]
    uploaded = Format(snapshot.files[snapshot.packages[0]][1])
    # A mapping set has no other layout to ask for.
    is_as_uploaded |= format is uploaded is Format.SSSOM and packages == snapshot.packages[:1]
    format = format or uploaded
    is_named = extent in (Extent.FULL, Extent.CLASSICAL) or (extent is Extent.BASE and snapshot.version_iri)
    name = snapshot.name + (f"-{extent}" if is_named else "") + format.ending
    if is_as_uploaded and add_kept(name, packages[0]):
        return result
    ontology = merge(gate, snapshot, packages)
    if extent is Extent.FULL:
        assert inferences is not None
        _add_inferred_parents(ontology, inferences, result.warnings)
    if extent is Extent.CLASSICAL and any(map(is_ranking, ontology.axioms)):
        ontology.axioms = weaken(ontology.axioms)
        ontology.annotations.append(owl.Annotation(owl.AnnotationProperty(RDFS_COMMENT), owl.Literal(NO_DEFAULTS)))
        result.warnings.append(NO_DEFAULTS)
    add(name, format, ontology, packages)
    return result


def _add_sources(gate: Gate, snapshot: Snapshot, result: Download) -> None:
    project = gate.graph.packages[snapshot.packages[0]]
    if not config_of(gate, project, snapshot.at):
        return
    sources = None if snapshot.hidden else outgoing_sources(gate, project, snapshot.at)
    if sources is None:
        result.warnings.append("Only the project's ontologies are in it. Its other files are open to its members.")
    result.files = (sources or {}) | result.files
    # The edit file doesn't import its mapping sets, so only its ontology lists them.
    for package in found.mapping_sets if (found := project_of(gate, project)) else ():
        if package.pk not in snapshot.packages and (alone := snapshot_of(gate, package, snapshot.at)).uploads:
            result.files |= parted(paths_of(alone, None)[package.pk], file_as_of(gate, package, snapshot.at).content)


def _is_gz(path: str) -> bool:
    return path.lower().endswith(".gz")


def _came_as_rdf(package: int, at: int) -> bool:
    uploads = Upload.objects.filter(package=package, change__number__lte=at).order_by("-pk")
    return any(Format(name).is_rdf for name in uploads.values_list("format", flat=True)[:1])


def zipped(files: Mapping[str, bytes | Callable[[], bytes]]) -> bytes:
    """The entries bear no time, so the same files give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path in sorted(files):
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o644 << 16
            content = files[path]
            archive.writestr(entry, content() if callable(content) else content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def paths_of(snapshot: Snapshot, format: Format | None) -> dict[int, str]:
    """Relative, and distinct also on a disk that ignores case."""
    paths: dict[int, str] = {}
    taken = {CATALOG}
    for pk in snapshot.packages:
        path, its_format = snapshot.files[pk]
        # An upload chooses its paths, and mustn't reach `.git` or a parent of the folder that it is exported to.
        parts = [part.lstrip(".").replace(":", "_") or "_" for part in path.replace("\\", "/").split("/")]
        path = "/".join(parts)
        if format not in (None, its_format) or Format.named_by(path) is None:
            path = posixpath.splitext(path.removesuffix(".gz"))[0] + (format or Format(its_format)).ending
        folder, name = posixpath.split(path)
        number = 1
        while path.casefold() in taken:
            number += 1
            path = posixpath.join(folder, f"{number}-{name}")
        taken.add(path.casefold())
        paths[pk] = path
    return paths


def _catalogs(gate: Gate, snapshot: Snapshot, paths: dict[int, str]) -> dict[str, bytes]:
    """Those that were uploaded, with entries for the imports that they don't lead to their files; else a new one."""
    links = [link for pk in paths for link in gate.graph.links(pk, snapshot.at) if link.target_id is not None]
    wanted = [(paths[link.package_id], link.iri, paths[link.target_id]) for link in links if link.target_id in paths]
    kept = {
        path: b64decode(content)
        for path, content in snapshot.catalogs.items()
        if path.endswith(".xml") and not any(part.startswith(".") for part in path.split("/"))
    }
    if kept and len(wanted) == len(links) and (patched := with_entries(kept, wanted)):
        return patched
    return {CATALOG: write_catalog({iri: target for _, iri, target in wanted})}


def _add_inferred_parents(ontology: owl.Ontology, inferences: UnfilteredInferences, warnings: list[str]) -> None:
    """Only classes that the export names take part, so a hidden parent gives way to the visible ones above it."""
    logical = [axiom for axiom in ontology.axioms if type(axiom) is not owl.AnnotationAssertion]
    named = terms_in(*logical).keys()
    stated = {
        (axiom.sub.iri, axiom.sup.iri)
        for axiom in logical
        if isinstance(axiom, owl.SubClassOf) and isinstance(axiom.sub, owl.Class) and isinstance(axiom.sup, owl.Class)
    }
    for term in sorted(named & inferences.parents.keys()):
        for parent in nearest_parents(inferences.parents, term, named):
            if (term, parent) not in stated:
                ontology.axioms.append(owl.SubClassOf(owl.Class(term), owl.Class(parent)))
    following = (read_axiom(line) for line in inferences.from_constraints)
    known = set(map(owl.without_annotations, logical))
    ontology.axioms += [each for each in following if terms_in(each).keys() <= named and each not in known]
    if empty := len(named & set(inferences.unsatisfiable)):
        warnings.append(f"Classes that can have no member get no inferred parents ({empty:,}).")
    if not inferences.complete:
        warnings.append("The classification is incomplete, so some inferred parents may be missing.")


def nearest_parents(parents: Mapping[str, list[str]], term: str, named: Collection[str]) -> list[str]:
    if all(parent in named for parent in parents[term]):
        return parents[term]
    ancestors = [each for each in _above(parents, [term]) if each in named]
    return sorted(set(ancestors) - _above(parents, ancestors))


def _above(parents: Mapping[str, list[str]], terms: Iterable[str]) -> set[str]:
    found: set[str] = set()
    pending = list(terms)
    while pending:
        fresh = set(parents.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found


def _without_wikint(ontology: owl.Ontology, format: Format, warnings: list[str]) -> owl.Ontology:
    def is_wikint(value: Any) -> bool:
        match value:
            case owl.Annotation():
                # In RDF this one is not written: it gives an axiom's node the IRI that it came with.
                return value.property.iri.startswith(WIKINT) and not (format.is_rdf and value.property.iri == NODE)
            case owl.AnnotationAssertion():
                return value.property.iri.startswith(WIKINT) or getattr(value.subject, "iri", "").startswith(WIKINT)
            case owl.Declaration():
                return value.entity.iri.startswith(WIKINT)
        return isinstance(value, owl.Triple) and value.predicate.iri.startswith(WIKINT)

    def cleaned(values: Iterable[Any]) -> list[Any]:
        return [
            replace(value, annotations=tuple(cleaned(value.annotations)))
            if getattr(value, "annotations", ())
            else value
            for value in values
            if not is_wikint(value)
        ]

    if any(
        type(each) is owl.AnnotationAssertion and each.property.iri == WIKINT_VISIBILITY for each in ontology.axioms
    ):
        warnings.append("Protected and private terms are in it, and are no longer marked as such.")
    if any(map(is_ranking, ontology.axioms)):
        warnings.append("Its rankings are left out, so the conflicts that they resolve are back in it.")
    axioms = [axiom for axiom in ontology.axioms if not isinstance(axiom, owl.ConstraintAxiom)]
    if len(axioms) < len(ontology.axioms):
        warnings.append("Its constraints are left out. Only the export with inferences has what follows from them.")
    return replace(
        ontology,
        annotations=cleaned(ontology.annotations),
        axioms=list(dict.fromkeys(cleaned(axioms))),
        triples=cleaned(ontology.triples),
        prefixes={prefix: namespace for prefix, namespace in ontology.prefixes.items() if namespace != WIKINT},
    )
