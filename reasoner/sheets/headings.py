"""What a column is likely to mean, going by its heading."""

import re
from collections.abc import Mapping, Sequence
from enum import StrEnum

from reasoner import owl
from reasoner.owl.skos import BROADER
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL
from reasoner.syntax.names import Names

SEPARATOR = "|"


class Meaning(StrEnum):
    """The values are for people to choose among."""

    NOTHING = "Leave out"
    ID = "ID"
    LABEL = "Label"
    KIND = "Kind of term"
    PARENT = "Parents"
    BROADER = "Broader concepts"
    DEFINITION = "Definition"
    SYNONYM = "Synonyms"
    COMMENT = "Comment"
    CROSS_REFERENCE = "Cross-references"
    PROPERTY = "Values of a property…"
    TEMPLATE = "ROBOT template…"

    @property
    def takes_detail(self) -> bool:
        return self in (Meaning.PROPERTY, Meaning.TEMPLATE)


_HEADINGS = {
    Meaning.ID: "id, iri, uri, curie, identifier, term id, class id, ontology id",
    Meaning.LABEL: "label, name, term, term name, class name, term label, preferred label, preferred name, pref label",
    Meaning.KIND: "kind, kind of term, type, entity type",
    Meaning.PARENT: "parent, parent class, parent term, parent id, superclass, superclasses, subclass of, is a",
    Meaning.BROADER: "broader, broader concept, broader term, bt, skos broader",
    Meaning.DEFINITION: "definition, def, description",
    Meaning.SYNONYM: "synonym, exact synonym, alternative label, alternative term, alt label",
    Meaning.COMMENT: "comment, note",
    Meaning.CROSS_REFERENCE: "xref, dbxref, cross reference",
}
_MEANING_OF = {
    heading.replace(" ", "") + plural: meaning
    for meaning, headings in _HEADINGS.items()
    for heading in headings.split(", ")
    for plural in ("", "s")
}
_ONLY_ONCE = (Meaning.ID, Meaning.LABEL, Meaning.KIND, Meaning.DEFINITION)
_PROPERTIES = frozenset({owl.AnnotationProperty, owl.ObjectProperty, owl.DataProperty})


def meaning_of(heading: str) -> Meaning:
    return _MEANING_OF.get(re.sub(r"[\W_]+", "", heading[:50].casefold()), Meaning.NOTHING)


def guess(headings: Sequence[str], names: Names) -> list[tuple[Meaning, str]]:
    """A meaning for each heading, and for a property its name."""
    spellings = [(heading, heading.lower(), heading.lower().replace("_", " ")) for heading in headings]
    found = names.find(sorted({spelling for options in spellings for spelling in options if spelling}))
    guesses: list[tuple[Meaning, str]] = []
    for heading, options in zip(headings, spellings, strict=True):
        meaning = meaning_of(heading)
        if meaning in _ONLY_ONCE and (meaning, "") in guesses:
            meaning = Meaning.NOTHING
        known = [name for name in options if any(term.kinds & _PROPERTIES for term in found.get(name, ()))]
        guesses.append((Meaning.PROPERTY, known[0]) if known and meaning is Meaning.NOTHING else (meaning, ""))
    return guesses


def templates_for(
    choices: Sequence[tuple[Meaning, str]],
    names: Names,
    separator: str = SEPARATOR,
    properties: Mapping[Meaning, str] | None = None,
) -> list[str]:
    """Unless `properties` names others, definitions and synonyms use OBO's where those are in use, and else SKOS's."""
    is_obo = bool(names.describe([OBO + "IAO_0000115", OBO_IN_OWL + "hasExactSynonym"]))
    is_relation = any(owl.ObjectProperty in term.kinds for term in names.describe([BROADER]).values())
    split = f" SPLIT={separator}" if separator.strip() else ""
    fixed = {
        Meaning.NOTHING: "",
        Meaning.ID: "ID",
        Meaning.LABEL: "LABEL",
        Meaning.KIND: "TYPE",
        Meaning.PARENT: "PARENT" + split,
        Meaning.BROADER: f"{'I' if is_relation else 'AI'} <{BROADER}>{split}",
        Meaning.DEFINITION: "A IAO:0000115" if is_obo else "A skos:definition",
        Meaning.SYNONYM: ("A oboInOwl:hasExactSynonym" if is_obo else "A skos:altLabel") + split,
        Meaning.COMMENT: "A rdfs:comment",
        Meaning.CROSS_REFERENCE: "A oboInOwl:hasDbXref" + split,
    }
    for meaning, iri in (properties or {}).items():
        fixed[meaning] = f"A <{iri}>" + (split if meaning is Meaning.SYNONYM else "")
    return [
        f"PROPERTY {detail}{split}" if meaning is Meaning.PROPERTY else fixed.get(meaning, detail)
        for meaning, detail in choices
    ]
