"""A file's content as a document, and an ontology as a file's content."""

import gc
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any
from urllib.parse import quote

import msgspec
from msgspec.structs import replace

from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax import bounds
from reasoner.syntax.decoding import as_utf8, too_large
from reasoner.syntax.detection import detect, is_rule_markup, refuse_other_files
from reasoner.syntax.formats import Format
from reasoner.syntax.mending import mended
from reasoner.syntax.misspellings import names_in, note_misspellings
from reasoner.syntax.notes import Notes

PathLike = str | os.PathLike[str]


class Document(msgspec.Struct, eq=False, kw_only=True):
    """`source` names the file in messages. `path` is its place among the files read with it, as `FND/Law.rdf`.

    `content` is the file as it came, and `base` the address that it was read at. There is no content if only the
    logic was read, or if it is RuleML, which passes for OWL/XML.
    """

    ontology: owl.Ontology
    source: str
    format: Format
    notes: list[str] = []
    path: str = ""
    content: bytes | None = None
    base: str = ""

    def declared(self) -> list[owl.Entity]:
        return declared_in(self.ontology)


def declared_in(ontology: owl.Ontology) -> list[owl.Entity]:
    return [axiom.entity for axiom in ontology.axioms if type(axiom) is owl.Declaration]


@contextmanager
def without_collection() -> Iterator[None]:
    """Reading and writing make millions of objects and no cycles; looking for cycles would take half the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Draft:
    """A file that has been parsed far enough to know its name, imports and declarations."""

    def __init__(self, data: bytes, source: str, base: str, *, logical_only: bool, format: Format | None = None):
        self.source, self.base, self.logical_only = source, base, logical_only
        self.notes: list[str] = []
        self.content: bytes | None = None
        refuse_other_files(data, source)
        data = as_utf8(data, source, self.notes)
        self.format = format or detect(data, source)
        self._may_constrain = b"wikint" in data
        self._is_rules = self.format is Format.OWL_XML and is_rule_markup(data, source)
        if self.format.is_rdf:
            from reasoner.syntax.rdf.reading import parse

            self._remarks = Notes()
            self._survey = survey = parse(data, self.format, source, base, self._remarks)
            self.iri, self.version_iri, self.imports = survey.iri, survey.version_iri, survey.imports
            self.declared = survey.declared
        else:
            self._text = data.decode()
            self._reader = import_module("reasoner.syntax.ruleml") if self._is_rules else _package(self.format)
            del data
            self._ontology, self._own_notes = self._read(())
            self.iri, self.version_iri = self._ontology.iri, self._ontology.version_iri
            self.imports, self.declared = self._ontology.imports, declared_in(self._ontology)

    def _read(self, declared: Iterable[owl.Entity]) -> tuple[owl.Ontology, list[str]]:
        notes: list[str] = []
        options = {"source": self.source, "base": self.base, "logical_only": self.logical_only}
        ontology = self._reader.read(self._text, notes=notes, declared=declared, **options)
        remarks = Notes()
        note_misspellings(names_in(ontology, self._text), remarks)
        return mended(ontology, self._text, self.format, remarks), notes + remarks.texts()

    def implied(self) -> list[owl.Entity]:
        """The properties that it doesn't declare, and whose kind its axioms show."""
        if self.format.is_rdf:
            from reasoner.syntax.rdf.kinds import Kinds

            return Kinds(self._survey.graph.edges, self.declared, (), False).implied()
        logical = (axiom for axiom in self._ontology.axioms if isinstance(axiom, owl.LogicalAxiom))
        used = dict.fromkeys(term for axiom in logical for term in owl.signature(axiom))
        return [term for term in used if isinstance(term, owl.ObjectProperty | owl.DataProperty)]

    def finish(self, declared: Iterable[owl.Entity] = (), *, as_conclusion: bool = False) -> Document:
        known = declared = list(declared)
        if self.format.is_rdf:
            from reasoner.syntax.rdf.reading import to_ontology

            options = {"logical_only": self.logical_only, "as_conclusion": as_conclusion}
            ontology = to_ontology(self._survey, self.source, self._remarks, declared, **options)
            notes = self._remarks.texts()
            del self._survey
        else:
            # Of these formats, only Manchester syntax leaves a name's kind unsaid.
            declared = declared if self.format is Format.MANCHESTER else []
            ontology, notes = self._read(declared) if declared else (self._ontology, self._own_notes)
            del self._text
        ontology = bind_constraints(ontology, known, notes) if self._may_constrain else ontology
        notes, content = self.notes + notes, None if self._is_rules else self.content
        return Document(
            ontology=ontology, source=self.source, format=self.format, notes=notes, content=content, base=self.base
        )


def bind_constraints(ontology: owl.Ontology, declared: Iterable[owl.Entity], notes: list[str]) -> owl.Ontology:
    from reasoner.syntax.constraint_annotations import with_constraints

    return with_constraints(ontology, declared, notes)


def plain_owl(ontology: owl.Ontology) -> owl.Ontology:
    """With its constraints as the annotations that stand for them in a file."""
    if not any(isinstance(axiom, owl.ConstraintAxiom) for axiom in ontology.axioms):
        return ontology
    from reasoner.syntax.constraint_annotations import as_annotations

    return as_annotations(ontology)


def _package(format: Format) -> Any:
    return import_module(f"reasoner.syntax.{format.value}")


def file_content(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > bounds.MAX_FILE_BYTES:
                raise too_large(str(path), "the file is", bounds.MAX_FILE_BYTES)
            return file.read(bounds.MAX_FILE_BYTES + 1) if not file.seekable() else file.read()
    except OSError as error:
        raise InputError(f"the file can't be read: {error.strerror}", source=str(path)) from None


def address_of(name: str) -> str:
    """The base for a file's relative IRIs. It says nothing of where the file lies on this machine."""
    return "file:///" + quote(name.lstrip("/"), errors="replace")


def write(ontology: owl.Ontology, format: Format, losses: list[str] | None = None) -> bytes:
    """The same content gives the same bytes, in whatever order its axioms come.

    What the format can't hold of it is added to `losses`, in sentences.
    """
    with without_collection():
        ontology = plain_owl(ontology)
        if format.is_rdf:
            from reasoner.syntax.rdf import writing

            return writing.write(ontology, format, [] if losses is None else losses)
        ontology = _without_spellings(ontology)
        package = _package(format)
        text: str = package.write(ontology)
        if losses is not None:
            losses += package.losses(ontology, text) if format is Format.OBO else package.losses(ontology)
        return text.encode("utf-8", "replace")


def losses(ontology: owl.Ontology, format: Format) -> list[str]:
    """What the format can't hold of this ontology, in sentences."""
    found: list[str] = []
    write(ontology, format, found)
    return found


def _without_spellings(ontology: owl.Ontology) -> owl.Ontology:
    from reasoner.syntax.rdf.spellings import is_spelling

    return replace(ontology, triples=[triple for triple in ontology.triples if not is_spelling(triple)])
