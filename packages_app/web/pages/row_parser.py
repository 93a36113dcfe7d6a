"""From a row of the form back to a line of the page."""

import re
from typing import Any

from msgspec.structs import replace

from packages_app.actions.rules.constraint_checks import usable_constraints
from packages_app.content.languages.tags import read_language
from packages_app.content.lines import Line
from packages_app.errors import Invalid
from packages_app.reading.pages.pages import said_about
from packages_app.reading.pages.scripts import below
from packages_app.web.common.pickers import DATATYPES, Pick
from packages_app.web.pages.rows import HOW, TRAITS, FormRow, RowWriter
from packages_app.web.thesauri.form_rows import LINKS, ConceptRows
from reasoner import owl
from reasoner.datatypes import KNOWN_DATATYPES, Unsupported, value_of
from reasoner.owl.vocabulary import RDF_LANG_STRING, RDF_PLAIN_LITERAL, RDFS_LITERAL, XSD, XSD_STRING
from reasoner.syntax.manchester import read_class_expression, read_name
from reasoner.syntax.names import local_name

TEXTS = ("label", "definition", "synonym", "note")
_GUESSES = {"integer": r"[+-]?(0|[1-9][0-9]*)", "decimal": r"[+-]?[0-9]*\.[0-9]+", "boolean": "true|false"}
_BY_WORDS = {words: iri for iri, words in DATATYPES.items()}
_UNTYPED = (RDFS_LITERAL, RDF_LANG_STRING, RDF_PLAIN_LITERAL)


class RowReader:
    """`choices` are the properties that each section of texts offers."""

    def __init__(self, writer: RowWriter, choices: dict[str, list[str]], links: ConceptRows | None = None) -> None:
        self.writer, self.choices, self.links = writer, choices, links
        self.me: Any = writer.me
        self.names = writer.names

    def line(self, row: FormRow) -> Line | None:
        """None for a row that was removed or left empty. A reworded line keeps its sources."""
        if row.removed:
            return None
        if row.was is not None and (row.section in ("other", "declaration") or self._is_untouched(row, row.was)):
            line: Line | None = row.was
        else:
            line = self._said(row)
        if not isinstance(line, owl.Axiom):
            if line is None and row.new_sources.strip():
                raise Invalid("A source needs a statement to belong to.")
            return line
        kept = [note for note in getattr(row.was, "annotations", ()) if owl.digest(note) not in row.dropped]
        source = owl.AnnotationProperty(self.writer.conventions.source)
        texts = filter(None, map(str.strip, row.new_sources.split("\n")))
        new = [note for text in dict.fromkeys(texts) if (note := owl.Annotation(source, owl.Literal(text))) not in kept]
        return replace(line, annotations=(*kept, *new))

    def _is_untouched(self, row: FormRow, was: Line) -> bool:
        return ((self.links and self.links.row(was)) or self.writer.row(was)).says() == row.says()

    def _said(self, row: FormRow) -> owl.Axiom | None:
        me, value = self.me, row.value
        if row.section == "restriction":
            return self._restriction(row)
        if row.section == "trait":
            kind: Any = TRAITS.get(row.how, ("", None, None))[1 + isinstance(me, owl.DataProperty)]
            return kind(me) if kind else None
        if not value.text.strip():
            return None
        if self.links and row.section in (*LINKS, "match"):
            return self.links.line(row)
        if row.section in TEXTS:
            return self._text(row)
        is_data = isinstance(me, owl.DataProperty)
        match row.section:
            case "parent" if isinstance(me, owl.Class):
                return owl.SubClassOf(me, self._expression(value))
            case "parent":
                return below(me, self._term(value, type(me)).iri)
            case "exactly":
                return owl.EquivalentClasses((me, self._expression(value)))
            case "disjoint":
                return owl.DisjointClasses((me, self._expression(value)))
            case "inverse":
                return owl.InverseObjectProperties(me, self._term(value, owl.ObjectProperty))
            case "domain":
                return (owl.DataPropertyDomain if is_data else owl.ObjectPropertyDomain)(me, self._expression(value))
            case "range" if is_data:
                return owl.DataPropertyRange(me, self._datatype(value))
            case "range":
                return owl.ObjectPropertyRange(me, self._expression(value))
            case "constraint" | "values":
                return self._constraint(row)
            case "type":
                return owl.ClassAssertion(self._expression(value), me)
            case "fact":
                verb = self._property(row.property)
                if isinstance(verb, owl.DataProperty):
                    return owl.DataPropertyAssertion(verb, me, self._literal(row, verb))
                return owl.ObjectPropertyAssertion(verb, me, self._term(value, owl.NamedIndividual))
        return None

    def _text(self, row: FormRow) -> owl.Axiom:
        was = row.was if isinstance(row.was, owl.AnnotationAssertion) else None
        if row.how not in self.choices[row.section] and (was is None or was.property.iri != row.how):
            raise Invalid("Choose what kind of text this is.")
        # A file's tag, or the package's own, stays as it is, whether or not it is a language's.
        kept = (getattr(was.value, "language", "") if was else "", self.writer.conventions.language)
        language = row.language if row.language in kept else read_language(row.language)
        value = owl.Literal.tagged(row.value.text.strip(), language)
        if was and isinstance(was.value, owl.Literal) and not language and was.value.datatype not in _UNTYPED:
            value = _typed(value.lexical, was.value.datatype)
        return owl.AnnotationAssertion(owl.AnnotationProperty(row.how), owl.IRI(self.me.iri), value)

    def _constraint(self, row: FormRow) -> owl.Axiom:
        kind = owl.Values if row.section == "values" else owl.Constraint
        axiom = kind(self.me, parts=(row.value.text.strip(),))
        return usable_constraints([axiom], (), self.writer.package, self.names)[0]

    def _restriction(self, row: FormRow) -> owl.Axiom | None:
        has_value = bool(row.value.text.strip())
        if not has_value and not row.property.text.strip():
            return None
        verb = self._property(row.property)
        is_data = isinstance(verb, owl.DataProperty)
        kind: Any = HOW.get(row.how, HOW["some"])[1 + is_data]
        is_counted = issubclass(kind, owl.ObjectCardinality | owl.DataCardinality)
        filler: owl.Value | None = None
        if not has_value and not is_counted:
            raise Invalid(f"Say what '{row.property.text}' leads to.")
        if has_value and row.how == "value":
            filler = self._literal(row, verb) if is_data else self._term(row.value, owl.NamedIndividual)
        elif has_value:
            filler = self._datatype(row.value) if is_data else self._expression(row.value)
        if not is_counted:
            return owl.SubClassOf(self.me, kind(verb, filler))
        if not re.fullmatch("[0-9]{1,9}", row.count.strip()):
            raise Invalid("Say how many, as a whole number.")
        return owl.SubClassOf(self.me, kind(int(row.count), verb, filler))

    def _term(self, pick: Pick, kind: Any) -> Any:
        if pick.iri == self.me.iri and kind is type(self.me):
            return self.me
        return kind(read_name(pick.name, self.names, kind))

    def _expression(self, pick: Pick) -> owl.ClassExpression:
        text = pick.text.strip()
        # A label of several words that is misspelt should get a suggestion, and not a complaint about syntax.
        if pick.iri or not re.search(r"""[('"<{]|\b(and|or|not|some|only|value|min|max|exactly|that|Self)\b""", text):
            named: owl.Class = self._term(pick, owl.Class)
            return named
        return read_class_expression(text, self.names)

    def _datatype(self, pick: Pick) -> Any:
        known = _BY_WORDS.get(pick.text.strip().lower())
        return owl.Datatype(known) if known and pick.iri in ("", known) else self._term(pick, owl.Datatype)

    def _property(self, pick: Pick) -> Any:
        if not pick.text.strip():
            raise Invalid("Choose a property.")
        term = self.names.describe([iri := read_name(pick.name, self.names)]).get(iri)
        is_data = term is not None and owl.DataProperty in term.kinds and owl.ObjectProperty not in term.kinds
        return self._term(Pick(pick.text, iri), owl.DataProperty if is_data else owl.ObjectProperty)

    def _literal(self, row: FormRow, verb: owl.DataProperty) -> owl.Literal:
        """Its datatype is that of the value it replaces, else the property's range, else what it looks like."""
        text = row.value.text.strip()
        old = list(owl.walk(owl.without_annotations(row.was))) if isinstance(row.was, owl.Axiom) else []
        for part in old if verb in old else ():
            if isinstance(part, owl.Literal):
                return replace(part, lexical=text) if part.datatype in _UNTYPED else _typed(text, part.datatype)
        for line in said_about(self.writer.gate, self.writer.package, verb.iri):
            if isinstance(line, owl.DataPropertyRange):
                named = line.range.datatype if isinstance(line.range, owl.DatatypeRestriction) else line.range
                if isinstance(named, owl.Datatype) and named.iri.startswith(XSD):
                    return _typed(text, named.iri)
        guessed = (XSD + name for name, pattern in _GUESSES.items() if re.fullmatch(pattern, text))
        return owl.Literal(text, next(guessed, XSD_STRING))


def _typed(text: str, datatype: str) -> owl.Literal:
    literal = owl.Literal(text, datatype)
    try:
        value_of(literal)
    except Unsupported:
        if datatype in KNOWN_DATATYPES:
            example = " Write it as 2024-05-31T14:00:00Z." if datatype == XSD + "dateTime" else ""
            wanted = DATATYPES.get(datatype, local_name(datatype))
            raise Invalid(f"'{text}' doesn't fit: the value must be of the type “{wanted}”.{example}") from None
    return literal
