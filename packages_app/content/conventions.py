"""A package's own ways: which properties it uses for what, and how its new IRIs look."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

import msgspec

from packages_app.content.lines import Identifier, Line
from packages_app.models import Package
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, RDFS_COMMENT, RDFS_LABEL, SKOS, is_built_in
from reasoner.syntax.names import local_name

DC = "http://purl.org/dc/elements/1.1/"
DCTERMS = "http://purl.org/dc/terms/"
OBO_DEFINITION = OBO + "IAO_0000115"
OBO_REPLACEMENT = OBO + "IAO_0100001"
OBO_XREF = OBO_IN_OWL + "hasDbXref"
OBO_SYNONYMS = tuple(f"{OBO_IN_OWL}has{scope}Synonym" for scope in ("Exact", "Broad", "Narrow", "Related"))

# For each job, the properties that are known to do it, and the local names by which others are recognised.
_LABELS = (RDFS_LABEL, SKOS + "prefLabel"), ("label", "preflabel", "preferredlabel", "preferredname")
_DEFINITIONS = (OBO_DEFINITION, SKOS + "definition", DCTERMS + "description", DC + "description"), ("definition",)
_SYNONYMS = (
    (*OBO_SYNONYMS, SKOS + "altLabel", SKOS + "hiddenLabel", OBO + "IAO_0000118"),
    ("synonym", "hassynonym", "abbreviation", "acronym", "alternatename"),
)
_SOURCES = (OBO_XREF, DCTERMS + "source", DC + "source", OBO + "IAO_0000119"), ("source",)
_REPLACEMENTS = (OBO_REPLACEMENT, DCTERMS + "isReplacedBy"), ("replacedby", "isreplacedby", "supersededby")
_CREATORS = (
    (OBO_IN_OWL + "created_by", DCTERMS + "creator", DCTERMS + "contributor", DC + "creator", OBO + "IAO_0000117"),
    (),
)
_DATES = (OBO_IN_OWL + "creation_date", DCTERMS + "created", DCTERMS + "date", DC + "date"), ()
_UUID = re.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$")


class IdRange(msgspec.Struct, frozen=True, omit_defaults=True):
    """The numbers from `low` to `high`, both included. `owner` is a user name, or whatever a file called them.

    `account` is the user name that a manager has put to the latter.
    """

    owner: str
    low: int
    high: int
    account: str = ""


class Conventions(msgspec.Struct, frozen=True, omit_defaults=True):
    """Stored with the package and never exported. An empty `creator` or `date` means that none is stamped."""

    label: str = RDFS_LABEL
    definition: str = SKOS + "definition"
    synonyms: tuple[str, ...] = (SKOS + "altLabel",)
    source: str = DCTERMS + "source"
    replacement: str = DCTERMS + "isReplacedBy"
    creator: str = DCTERMS + "creator"
    date: str = DCTERMS + "created"
    # The tag that new texts get.
    language: str = ""
    # "" for numbers in an OBO ID space and names anywhere else. An empty `prefix` stands for the namespace.
    pattern: Literal["", "name", "uuid", "number"] = ""
    prefix: str = ""
    # 0: as many as the highest number has.
    digits: int = 0
    ranges: tuple[IdRange, ...] = ()
    # Each new ID must be from a range of its author's. Otherwise those without one get numbers outside all ranges.
    ranges_only: bool = False
    may_force: bool = True
    # If set, the labels that the package gives to other packages' terms are this organisation's words for them.
    organisation: str = ""
    # The id of a package whose shapes count beside its own and its imports'; and whether inferences are validated.
    shapes_from: int = 0
    shapes_inferred: bool = False


DEFAULT = Conventions()


def conventions_of(package: Package) -> Conventions:
    return _decoded(package.conventions) if package.conventions else DEFAULT


@lru_cache(maxsize=256)
def _decoded(text: str) -> Conventions:
    return msgspec.json.decode(text, type=Conventions)


def encoded(conventions: Conventions) -> str:
    return msgspec.json.encode(conventions).decode()


def guess(lines: Iterable[Line]) -> Conventions | None:
    """By what the lines use most. None if they name no term."""
    on_terms, on_axioms, languages = Counter[str](), Counter[str](), Counter[str]()
    has_terms, is_named, concepts = False, False, list[str]()
    for line in lines:
        is_named |= type(line) is Identifier
        if type(line) is owl.ClassAssertion and skos.type_given(line) == skos.CONCEPT:
            concepts.append(getattr(line.individual, "iri", ""))
        if type(line) is owl.AnnotationAssertion:
            # The value of a SKOS-XL property is no text.
            on_terms[skos.PLAIN_OF.get(line.property.iri, line.property.iri)] += 1
            if type(line.value) is owl.Literal and line.property.iri in (*_LABELS[0], skos.LITERAL_FORM):
                languages[line.value.language] += 1
        elif type(line) is owl.DataPropertyAssertion and line.property.iri == skos.LITERAL_FORM:
            languages[line.target.language] += 1
        elif type(line) is owl.Triple:
            on_terms[line.predicate.iri] += 1
        if isinstance(line, owl.Axiom | owl.Triple):
            has_terms = True
            for annotation in getattr(line, "annotations", ()):
                on_axioms[annotation.property.iri] += 1
    if not has_terms:
        return None
    definitions = _used(on_terms, *_DEFINITIONS) or _used(on_terms, (RDFS_COMMENT,), ())
    synonyms = _used(on_terms, *_SYNONYMS)
    is_obo = OBO_DEFINITION in definitions[:1] or bool(set(synonyms[:1]) & set(OBO_SYNONYMS))
    if is_obo:
        synonyms = [*OBO_SYNONYMS, *synonyms]
    # The most used tag, but English where it is nearly as common, as in a file that was translated throughout.
    language = max(sorted(languages), key=lambda tag: languages[tag] * (1.25 if tag == "en" else 1), default="")
    prefix, are_uuids = _like(concepts) if concepts and not is_named else ("", False)
    return Conventions(
        prefix=prefix,
        pattern="uuid" if are_uuids else "",
        label=[*_used(on_terms, *_LABELS), DEFAULT.label][0],
        definition=[*definitions, OBO_DEFINITION if is_obo else DEFAULT.definition][0],
        synonyms=tuple(dict.fromkeys(synonyms)) or DEFAULT.synonyms,
        source=[*_used(on_axioms, *_SOURCES), OBO_XREF if is_obo else DEFAULT.source][0],
        replacement=[*_used(on_terms, *_REPLACEMENTS), OBO_REPLACEMENT if is_obo else DEFAULT.replacement][0],
        creator=[*_used(on_terms, *_CREATORS), ""][0],
        date=[*_used(on_terms, *_DATES), ""][0],
        language=language,
    )


def _like(iris: list[str]) -> tuple[str, bool]:
    """How most of them start, and whether most end in a UUID. Thesauri seldom have an ontology's IRI to go by."""
    starts = Counter(iri[: max(iri.rfind("#"), iri.rfind("/")) + 1] for iri in iris)
    return max(sorted(starts), key=starts.__getitem__), 2 * sum(bool(_UUID.search(iri)) for iri in iris) > len(iris)


def _used(counts: Counter[str], known: tuple[str, ...], names: tuple[str, ...]) -> list[str]:
    """The properties in use that do a job, the most used first."""
    fitting = [
        iri
        for iri in counts
        if iri in known or (not is_built_in(iri) and local_name(iri).replace("_", "").lower() in names)
    ]
    return sorted(fitting, key=lambda iri: (-counts[iri], known.index(iri) if iri in known else len(known), iri))
