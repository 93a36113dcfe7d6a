"""Reading one file or graph, without its imports."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from reasoner import owl
from reasoner.syntax import bounds
from reasoner.syntax.closure import load_bytes
from reasoner.syntax.decoding import gunzipped, is_zip, too_large
from reasoner.syntax.documents import (
    Document,
    Draft,
    PathLike,
    address_of,
    bind_constraints,
    file_content,
    without_collection,
)
from reasoner.syntax.formats import Format
from reasoner.syntax.notes import Notes
from reasoner.syntax.sssom_files import header_files, with_header

if TYPE_CHECKING:
    import rdflib


def read(
    path: PathLike, *, declared: Iterable[owl.Entity] = (), logical_only: bool = False, as_conclusion: bool = False
) -> Document:
    """One file, without its imports. `declared` gives the kinds of names that the file uses and doesn't declare.

    `logical_only` permits skipping annotations. With `as_conclusion`, an undeclared property is never an annotation.
    """
    options: dict[str, Any] = {"declared": declared, "logical_only": logical_only, "as_conclusion": as_conclusion}
    if header := next(filter(os.path.isfile, header_files(str(path))), None):
        joined = with_header(file_content(path), str(path), file_content(header), header)
        return read_bytes(joined, str(path), **options)
    return read_bytes(file_content(path), str(path), **options)


def read_bytes(
    data: bytes,
    name: str,
    *,
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
    as_conclusion: bool = False,
    base: str = "",
    format: Format | None = None,
) -> Document:
    """As `read`. A zip gives its main ontology. `format` overrides detection."""
    if len(data) > bounds.MAX_FILE_BYTES:
        raise too_large(name, "the file is", bounds.MAX_FILE_BYTES)
    if is_zip(data):
        closure = load_bytes({name: data}, declared=declared, logical_only=logical_only)
        first, *others = closure.documents
        if others:
            first.notes.append(f"Only this ontology was read, of the {len(others) + 1} in the zip.")
        return first
    with without_collection():
        base = base or address_of(os.path.basename(name))
        draft = Draft(gunzipped(data, name), name, base, logical_only=logical_only, format=format)
        draft.content = None if logical_only else data
        del data
        document = draft.finish(declared, as_conclusion=as_conclusion)
    document.path = os.path.basename(name)
    return document


def read_graph(
    graph: "rdflib.Graph",
    *,
    declared: Iterable[owl.Entity] = (),
    logical_only: bool = False,
    as_conclusion: bool = False,
) -> Document:
    """As `read`, from an rdflib graph."""
    from reasoner.syntax.rdf.reading import survey_rdflib, to_ontology

    notes, declared = Notes(), list(declared)
    survey = survey_rdflib(graph, notes)
    ontology = to_ontology(survey, "graph", notes, declared, logical_only=logical_only, as_conclusion=as_conclusion)
    texts = notes.texts()
    ontology = bind_constraints(ontology, declared, texts)
    return Document(ontology=ontology, source="graph", format=Format.TURTLE, notes=texts)
