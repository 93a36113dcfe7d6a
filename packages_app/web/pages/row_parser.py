"""From a row of the form back to a line of the page."""

import re
from typing import Any

from msgspec.structs import replace

from packages_app.actions.rules.constraint_checks import usable_constraints
from packages_app.content.languages.tags import read_language
from packages_app.content.lines import Line
from packages_app.errors import Invalid
from packages_app.plugins import plugin_choices
from packages_app.reading.pages.pages import said_about
from packages_app.reading.pages.scripts import below
from packages_app.reading.terms.redirects import heirs_of
from packages_app.web.common.pickers import DATATYPES, Pick
from packages_app.web.pages.bounds import BOUNDS, bounded, datatype_by_spelling
from packages_app.web.pages.rows import COUNTS_OF_THINGS, HOW, TRAITS, FormRow, RowWriter, conjuncts
from packages_app.web.thesauri.form_rows import LINKS, ConceptRows
from reasoner import owl
from reasoner.datatypes import KNOWN_DATATYPES, Unsupported, value_of
from reasoner.owl.vocabulary import RDF_LANG_STRING, RDF_PLAIN_LITERAL, RDFS_LITERAL, XSD, XSD_STRING
from reasoner.syntax.manchester import read_class_expression, read_name
from reasoner.syntax.names import local_name

TEXTS = ("label", "definition", "synonym", "note")
_GUESSES = {"integer": r"[+-]?(0|[1-9][0-9]*)", "decimal": r"[+-]?[0-9]*\.[0-9]+", "boolean": "true|false"}
_BY_WORDS = {words: iri for iri, words in DATATYPES.items()}
# For a `how` that counts: the word of Manchester syntax, and what to add to the number.
_COUNTS = {how: (word, 0) for word, sign in COUNTS_OF_THINGS.items() for how in (word, sign)}
_COUNTS |= {">": ("min", 1), "<": ("max", -1)}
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
            restriction = self._restriction(row, row.was)
            return owl.SubClassOf(me, restriction) if restriction else None
        if row.section == "exactly":
            return self._definition(row)
        for choice in plugin_choices():
            if row.section == choice.name and row.how in choice.options:
                return owl.AnnotationAssertion(
                    owl.AnnotationProperty(choice.property), owl.IRI(me.iri), owl.IRI(row.how)
                )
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
                    return owl.DataPropertyAssertion(verb, me, self._literal(value.text, verb, row.was))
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

    def _definition(self, row: FormRow) -> owl.Axiom | None:
        kept = [each for each in row.conditions if not each.removed]
        conditions = [said for each in kept if (said := self._condition(each, row.was))]
        kind = self._expression(row.value) if row.value.text.strip() else None
        if kept and not conditions and isinstance(kind, owl.Class):
            raise Invalid(
                f"Say what sets it apart from any other '{row.value.text}'. "
                "If the two mean the same, remove the condition."
            )
        kinds = conjuncts(kind) if kind else ()
        if not (operands := (*kinds, *conditions)):
            return None
        return owl.EquivalentClasses((self.me, owl.ObjectIntersectionOf(operands) if operands[1:] else operands[0]))

    def _condition(self, row: FormRow, was: Line | None) -> Any:
        """One that is untouched stays just as it was spelled."""
        sides = was.operands if isinstance(was, owl.EquivalentClasses) else ()
        for old in (operand for side in sides for operand in conjuncts(side)):
            if (shown := self.writer.restriction(old)) and shown.says() == row.says():
                return old
        return self._restriction(row, was)

    def _restriction(self, row: FormRow, was: Line | None) -> Any:
        if row.is_blank():
            return None
        verb, has_value = self._property(row.property), bool(row.value.text.strip())
        is_data = isinstance(verb, owl.DataProperty)
        if is_data and (row.how in BOUNDS or row.how == "="):
            return self._bound(row, verb, was)
        filler: owl.Value | None = None
        if has_value and row.how == "value":
            filler = self._literal(row.value.text, verb, was) if is_data else self._term(row.value, owl.NamedIndividual)
        elif has_value:
            filler = self._datatype(row.value) if is_data else self._expression(row.value)
        if row.how in _COUNTS:
            word, more = _COUNTS[row.how]
            if not re.fullmatch("[0-9]{1,9}", row.count.strip()) or int(row.count) + more < 0:
                raise Invalid("Say how many, as a whole number.")
            return HOW[word][is_data](int(row.count) + more, verb, filler)
        if row.how == "between":
            raise Invalid(
                f"'{row.property.text}' leads to things. To count them, say “at least”, and “at most” in another row."
            )
        if not has_value:
            raise Invalid(f"Say what '{row.property.text}' leads to.")
        return HOW.get(row.how, HOW["some"])[is_data](verb, filler)

    def _bound(self, row: FormRow, verb: owl.DataProperty, was: Line | None) -> owl.ClassExpression:
        """The datatype is the one that was picked, else the property's range, else what the bound looks like."""
        texts = [text.strip() for text in (row.count, row.upper)][: 1 + (row.how == "between")]
        if not all(texts):
            raise Invalid(f"Give {'both bounds' if texts[1:] else 'the number'} for '{row.property.text}'.")
        datatype = self._datatype(row.value).iri if row.value.text.strip() else self._range(verb)
        if row.how == "=":
            return owl.DataHasValue(
                verb, _typed(texts[0], datatype) if datatype else self._literal(texts[0], verb, was)
            )
        if not (datatype := datatype or datatype_by_spelling(texts[0])):
            raise Invalid(f"'{texts[0]}' is no number, such as 34 or 0.5, and no time, such as 2024-05-31T14:00:00Z.")
        return owl.DataSomeValuesFrom(verb, bounded(datatype, row.how, [_number(text, datatype) for text in texts]))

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
        iri = read_name(pick.name, self.names)
        # What the row means depends on the property's kind and range, which a rename since it was picked took along.
        if (heir := heirs_of(self.writer.gate, self.writer.package, [iri]).get(iri)) and heir.is_renamed:
            iri = heir.term.iri
        term = self.names.describe([iri]).get(iri)
        is_data = term is not None and owl.DataProperty in term.kinds and owl.ObjectProperty not in term.kinds
        return self._term(Pick(pick.text, iri), owl.DataProperty if is_data else owl.ObjectProperty)

    def _literal(self, text: str, verb: owl.DataProperty, was: Line | None) -> owl.Literal:
        """Its datatype is that of the value it replaces, else the property's range, else what it looks like."""
        text = text.strip()
        parts = owl.walk(owl.without_annotations(was)) if isinstance(was, owl.Axiom) else ()
        # A definition may hold the values of several properties.
        old = [each for part in parts if getattr(part, "property", None) == verb for each in owl.walk(part)]
        for part in old:
            if isinstance(part, owl.Literal):
                return replace(part, lexical=text) if part.datatype in _UNTYPED else _typed(text, part.datatype)
        if datatype := self._range(verb):
            return _typed(text, datatype)
        guessed = (XSD + name for name, pattern in _GUESSES.items() if re.fullmatch(pattern, text))
        return owl.Literal(text, next(guessed, XSD_STRING))

    def _range(self, verb: owl.DataProperty) -> str | None:
        """The XSD datatype that the property's range names, or the range of the nearest one above it."""
        above = [verb]
        for each in above:
            for line in said_about(self.writer.gate, self.writer.package, each.iri):
                if isinstance(line, owl.DataPropertyRange):
                    named = line.range.datatype if isinstance(line.range, owl.DatatypeRestriction) else line.range
                    if isinstance(named, owl.Datatype) and named.iri.startswith(XSD):
                        return named.iri
                elif isinstance(line, owl.SubDataPropertyOf) and line.sub == each and line.sup not in above:
                    above.append(line.sup)
        return None


def _number(text: str, datatype: str) -> owl.Literal:
    """A whole number is the same value as an integer, which scripts and pages spell plainly."""
    is_whole = datatype == XSD + "decimal" and re.fullmatch(_GUESSES["integer"], text)
    return _typed(text, XSD + "integer" if is_whole else datatype)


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
