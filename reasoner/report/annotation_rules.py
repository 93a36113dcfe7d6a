"""The rules of ROBOT's report that are about labels, definitions, synonyms and other annotations."""

import re
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import OWL, OWL_DEPRECATED, RDFS_LABEL, XSD_BOOLEAN, is_built_in
from reasoner.report import vocabulary as v
from reasoner.report.facts import Facts, Statement, TermFacts
from reasoner.report.rules import Fix, Level, Row, RuleSet, row_of
from reasoner.report.statements import HEADER
from reasoner.syntax import rdf_terms as t

RULES = RuleSet()

# ROBOT's patterns know only these as white space.
_SPACES = " \t\n\r\f\v"
_CAPITAL = re.compile("[A-Z0-9]")
_LOWER_CASE_WORD = re.compile(r"[a-z]+[,;:]? ")
_CURIE = re.compile(r"[A-Za-z_][\w.-]*\w:\S+", re.ASCII)
_NO_DESCRIPTION = (t.SYMMETRIC - {t.PROPERTY_DISJOINT_WITH}) | {t.TYPE}


def is_described(term: TermFacts) -> bool:
    """Whether the term is in use and the ontology says more of it than it would of any term that it merely names."""
    if term.deprecated or term.iri == HEADER or is_built_in(term.iri) or term.has(t.TYPE, t.ONTOLOGY):
        return False
    return any(each.is_own for prop, said in term.statements.items() if prop not in _NO_DESCRIPTION for each in said)


def _with_value(statement: Statement, value: owl.Literal) -> Fix:
    line = statement.line
    field = {owl.Triple: "object", owl.DataPropertyAssertion: "target"}.get(type(line), "value")
    return Fix((replace(line, **{field: value}),), (line,))


def _reworded(statement: Statement, text: str) -> Fix | None:
    return _with_value(statement, replace(statement.value, lexical=text)) if text else None  # type: ignore[arg-type]


def _padded(texts: Iterable[tuple[Statement, str]]) -> Iterator[Row]:
    for each, text in texts:
        if text != (trimmed := text.strip(_SPACES)):
            yield row_of(each, _reworded(each, trimmed))


def _is_obsolete(label: str) -> bool:
    return label[:8].lower() == "obsolete"


def _same_text(each: Statement, facts: Facts) -> list[tuple[TermFacts, Statement]]:
    """With this very text and language, under any property. The statement itself is among them."""
    sharing = facts.sharing(each.value) if isinstance(each.value, owl.Literal) else ()
    return [pair for pair in sharing if pair[1].value == each.value] if len(sharing) > 1 else []


def _twins(term: TermFacts, each: Statement, facts: Facts) -> list[TermFacts]:
    return [other for other, said in _same_text(each, facts) if other is not term and said.property == each.property]


def _several(term: TermFacts, prop: str) -> list[Row]:
    said = term.all(prop)
    if len(said) < 2 or term.deprecated or len({each.value for each in said}) < 2:
        return []
    return [row_of(each) for each in term.own(prop)]


@RULES.rule(Level.WARN, "Space around an annotation", "Take the spaces and line breaks off its ends.")
def annotation_whitespace(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for prop, said in term.statements.items():
        for each in said:
            value = each.value
            if each.is_own and type(value) is owl.Literal and value.lexical != value.lexical.strip(_SPACES):
                is_annotation = isinstance(each.line, owl.AnnotationAssertion | owl.Annotation)
                if (is_annotation and not is_built_in(prop)) or facts[prop].has(t.TYPE, OWL + "AnnotationProperty"):
                    yield from _padded([(each, value.lexical)])


@RULES.rule(Level.ERROR, "Space around a label", "Take the spaces and line breaks off its ends.")
def label_whitespace(term: TermFacts, facts: Facts) -> Iterator[Row]:
    return _padded(term.own_texts(RDFS_LABEL))


@RULES.rule(Level.ERROR, "Tab or line break in a label", "Write the label on one line.")
def label_formatting(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each, text in term.own_texts(RDFS_LABEL):
        if "\n" in text or "\t" in text:
            yield row_of(each, _reworded(each, " ".join(text.split())))


@RULES.rule(Level.ERROR, "Deprecation that is no true or false", "Give owl:deprecated a boolean value, not a text.")
def deprecated_boolean_datatype(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each, text in term.own_texts(OWL_DEPRECATED):
        if getattr(each.value, "datatype", None) != XSD_BOOLEAN:
            meant = text.strip().lower()
            yield row_of(
                each, _with_value(each, owl.Literal(meant, XSD_BOOLEAN)) if meant in ("true", "false") else None
            )


@RULES.rule(Level.ERROR, "Two terms with one label", "Give each a label of its own, or merge them.")
def duplicate_label(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each in term.own(RDFS_LABEL):
        if others := [other.iri for other in _twins(term, each, facts) if not (other.deprecated and term.deprecated)]:
            yield row_of(each, others=others)


@RULES.rule(Level.ERROR, "Two terms with one definition", "Say what tells them apart, or merge them.")
def duplicate_definition(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each in () if term.deprecated else term.own(*v.DEFINITIONS):
        if others := [other.iri for other in _twins(term, each, facts) if not other.deprecated]:
            yield row_of(each, others=others)


def _is_abbreviation(term: TermFacts, synonym: Statement) -> bool:
    return any(
        note.property.iri == v.SYNONYM_TYPE and getattr(note.value, "iri", "") in v.ABBREVIATIONS
        for each in term.all(synonym.property)
        if each.value == synonym.value
        for note in getattr(each.line, "annotations", ())
    )


@RULES.rule(Level.WARN, "Two terms with one exact synonym", "Give it another scope, or mark it as an abbreviation.")
def duplicate_exact_synonym(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each in () if term.deprecated else term.own(*v.EXACT_SYNONYMS):
        if isinstance(text := each.value, owl.Literal) and len(sharing := facts.sharing(text)) > 1:
            others = [
                other.iri
                for other, said in sharing
                if other is not term and not other.deprecated and said.property == each.property
                if getattr(said.value, "language", "") == text.language and not _is_abbreviation(other, said)
            ]
            if others and not _is_abbreviation(term, each):
                yield row_of(each, others=others)


@RULES.rule(Level.WARN, "A label that is also a synonym", "Change the label, or take the synonym away.")
def duplicate_label_synonym(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for label in () if term.deprecated else term.own(RDFS_LABEL):
        same = [(other, said) for other, said in _same_text(label, facts) if not other.deprecated]
        for prop in v.SYNONYMS if same else ():
            if found := [(other, said) for other, said in same if said.property == prop]:
                # A synonym's sources would be lost with it.
                is_spare = all(o is term and s.is_own and not getattr(s.line, "annotations", ()) for o, s in found)
                fix = Fix(remove=tuple(said.line for _, said in found)) if is_spare else None
                yield row_of(found[0][1], fix, (other.iri for other, _ in found if other is not term))


@RULES.rule(Level.WARN, "A synonym with two scopes", "Keep the one that is right.")
def duplicate_scoped_synonym(term: TermFacts, facts: Facts) -> Iterator[Row]:
    scopes = [prop for prop in v.SYNONYMS if prop in term.statements]
    for prop in scopes if len(scopes) > 1 else ():
        elsewhere = {each.value for other in scopes if other != prop for each in term.all(other)}
        yield from (row_of(each) for each in term.own(prop) if each.value in elsewhere)


@RULES.rule(Level.WARN, "A cross-reference that is no ID", "Write it as a prefix, a colon and an ID, without spaces.")
def invalid_xref(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each, text in term.own_texts(v.XREF):
        if not _CURIE.fullmatch(text):
            closed = ":".join(part.strip() for part in text.split(":", 1))
            yield row_of(each, _reworded(each, closed) if _CURIE.fullmatch(closed) else None)


@RULES.rule(Level.INFO, "A definition without a capital", "Start it with a capital letter or a digit.")
def lowercase_definition(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each, text in () if term.deprecated else term.own_texts(*v.DEFINITIONS):
        if not _CAPITAL.match(text):
            # A word such as mRNA or p53 is spelled as it is meant.
            yield row_of(each, _reworded(each, text[0].upper() + text[1:]) if _LOWER_CASE_WORD.match(text) else None)


@RULES.rule(Level.WARN, "Missing definition", "Add a definition (IAO:0000115) or an elucidation.")
def missing_definition(term: TermFacts, facts: Facts) -> Iterator[Row]:
    is_excused = term.has(t.TYPE, OWL + "NamedIndividual") or term.has(t.SUB_PROPERTY_OF, v.SUBSETS)
    if not (is_excused or term.all(v.DEFINITION) or term.all(v.ELUCIDATION)) and is_described(term):
        yield Row(v.DEFINITION)


@RULES.rule(Level.ERROR, "Missing label", "Add a label (rdfs:label).")
def missing_label(term: TermFacts, facts: Facts) -> Iterator[Row]:
    is_labelled = any(getattr(each.value, "lexical", "an IRI").strip() for each in term.all(RDFS_LABEL))
    if not (is_labelled or term.has(t.SUB_PROPERTY_OF, v.SUBSETS)) and is_described(term):
        yield Row(RDFS_LABEL)


@RULES.rule(Level.WARN, "A deprecated term not called obsolete", "Start its label with “obsolete”.")
def missing_obsolete_label(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each, text in term.own_texts(RDFS_LABEL) if term.deprecated else ():
        if not _is_obsolete(text):
            yield row_of(each, _reworded(each, f"obsolete {text}") if "obsolete" not in text.lower() else None)


@RULES.rule(Level.ERROR, "Called obsolete but not deprecated", "Deprecate the term, or change its label.")
def misused_obsolete_label(term: TermFacts, facts: Facts) -> Iterable[Row]:
    if term.deprecated or term.iri == v.OBSOLETE_CLASS:
        return ()
    return [row_of(each) for each, text in term.own_texts(RDFS_LABEL) if _is_obsolete(text)]


@RULES.rule(Level.ERROR, "Replaced but not deprecated", "Deprecate the term, or take its replacement away.")
def misused_replaced_by(term: TermFacts, facts: Facts) -> Iterable[Row]:
    return () if term.deprecated else map(row_of, term.own(v.REPLACED_BY))


@RULES.rule(Level.ERROR, "Several definitions", "Keep one, and make comments of the others.")
def multiple_definitions(term: TermFacts, facts: Facts) -> list[Row]:
    return _several(term, v.DEFINITION) + _several(term, v.ELUCIDATION)


@RULES.rule(Level.ERROR, "Several labels", "Keep one, and make synonyms of the others.")
def multiple_labels(term: TermFacts, facts: Facts) -> list[Row]:
    return _several(term, RDFS_LABEL)


def _not_below(parent: str, prop: str, value: owl.Value, facts: Facts) -> Iterator[Row]:
    if isinstance(value, owl.IRI) and not facts[value.iri].has(t.SUB_PROPERTY_OF, parent):
        sub, sup = owl.AnnotationProperty(value.iri), owl.AnnotationProperty(parent)
        types = {each.value for each in facts[value.iri].all(t.TYPE)} - {owl.IRI(OWL + "AnnotationProperty")}
        undeclared = [owl.Declaration(each) for each in (sub, sup) if not facts[each.iri].all(t.TYPE)]
        fix = None if types else Fix((*undeclared, owl.SubAnnotationPropertyOf(sub, sup)))
        yield Row(prop, subject=value.iri, fix=fix)
    elif isinstance(value, owl.Literal):
        yield Row(prop, value, value.lexical)


@RULES.rule(Level.WARN, "An undeclared subset", "Make it a subproperty of oboInOwl:SubsetProperty.")
def missing_subset_declaration(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for each in term.own(v.IN_SUBSET):
        yield from _not_below(v.SUBSETS, t.SUB_PROPERTY_OF, each.value, facts)


@RULES.rule(Level.WARN, "An undeclared synonym type", "Make it a subproperty of oboInOwl:SynonymTypeProperty.")
def missing_synonymtype_declaration(term: TermFacts, facts: Facts) -> Iterator[Row]:
    notes = [note for line in term.lines for note in getattr(line, "annotations", ())]
    types = [note.value for note in notes if note.property.iri == v.SYNONYM_TYPE]
    for value in (*types, *(each.value for each in term.own(v.SYNONYM_TYPE))):
        yield from _not_below(v.SYNONYM_TYPES, v.SYNONYM_TYPE, value, facts)


def _header_lacks(term: TermFacts, *properties: str) -> list[Row]:
    return [Row(properties[0])] if term.iri == HEADER and not term.own(*properties) else []


@RULES.rule(Level.ERROR, "The ontology has no description", "Annotate it with dcterms:description.")
def missing_ontology_description(term: TermFacts, facts: Facts) -> list[Row]:
    return _header_lacks(term, v.DCTERMS + "description", v.DC + "description")


@RULES.rule(Level.ERROR, "The ontology has no licence", "Annotate it with dcterms:license.")
def missing_ontology_license(term: TermFacts, facts: Facts) -> list[Row]:
    return _header_lacks(term, v.DCTERMS + "license")


@RULES.rule(Level.ERROR, "The ontology has no title", "Annotate it with dcterms:title.")
def missing_ontology_title(term: TermFacts, facts: Facts) -> list[Row]:
    return _header_lacks(term, v.DCTERMS + "title", v.DC + "title")
