"""The form of an individual, with a field for each property that the shapes of its classes speak of."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Any

from django.http import QueryDict
from msgspec import structs

from packages_app.actions.pages.page_edit import Revision, revised
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.tags import read_language
from packages_app.content.lines import Line, is_said, read_line, write_line
from packages_app.content.shape_lines import line_of, lines_of_shape, triple_of
from packages_app.content.thesauri import OF_SKOS
from packages_app.errors import Invalid
from packages_app.models import Kind
from packages_app.reading.shapes.states import PackageState
from packages_app.reading.shapes.tables import PropertyLimits, fields_for
from packages_app.web.common.pickers import Pick, pick_of
from packages_app.web.pages.form import FormMode
from packages_app.web.pages.rows import as_typed
from packages_app.web.shapes.values import DATE, cause_of, is_date, literal_of
from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.skos import XL
from reasoner.owl.vocabulary import RDF_LANG_STRING, SKOS, XSD
from reasoner.shapes.graphs import RdfTerm, is_blank, is_named
from reasoner.shapes.syntax_rules import text_of
from reasoner.shapes.words import DATATYPES
from reasoner.sparql.triples import n_term
from reasoner.syntax.manchester import read_name
from reasoner.syntax.rdf_terms import TYPE

SECTION = "field"
MOST_EMPTY_ROWS = 5
_WITH_FIELDS = Kind.INDIVIDUAL | OF_SKOS
_BOOLEANS: list[RdfTerm] = [owl.Literal(each, XSD + "boolean") for each in ("true", "false")]


@dataclass
class FieldValue:
    """For a list of choices, `value.text` is the choice as N-Triples spells it."""

    path: str
    value: Pick = field(default_factory=Pick)
    language: str = ""
    was: Line | None = None
    removed: bool = False
    error: str = ""

    def stored(self) -> str:
        return write_line(self.was) if self.was else ""

    def old(self) -> RdfTerm | None:
        return triple[2] if self.was and (triple := triple_of(self.was)) else None

    def suits_a_calendar(self) -> bool:
        return not self.value.text or (is_date(self.value.text) and len(self.value.text) == len("2024-05-31"))


class ShapedForm(FormMode):
    field_values: list[FieldValue]

    def show(self, lines: Sequence[Line]) -> None:
        super().show(lines)
        self.__dict__.pop("_fields", None)
        # They are edited in the shape's table, and only carried along here.
        of_shape, fields, kept = lines_of_shape(self.opened.term, lines), self._fields, []
        self.field_values = []
        for row in self.rows:
            triple = triple_of(row.was) if row.was else None
            if row.was in of_shape:
                kept.append(replace(row, section="declaration"))
            elif triple and triple[0] == self.opened.term and triple[1] in fields and _fits_a_field(triple[2]):
                self.field_values.append(self._value(triple[1], triple[2], row.was))
            elif row.was or row.property.iri not in fields:
                kept.append(row)
        self.rows = kept

    def take(self, sent: QueryDict) -> None:
        own = [key for key in sent.getlist("row") if sent.get(f"{key}-section") == SECTION]
        others = sent.copy()
        others.setlist("row", [key for key in sent.getlist("row") if key not in own])
        super().take(others)
        self.field_values = [self._sent_value(sent, key) for key in own]
        if (path := sent.get("add", "")) in self._fields:
            self.field_values.append(self._empty(path))

    def revision(self) -> Revision:
        lines = []
        for each in self.field_values:
            try:
                lines += [] if each.removed else self._lines(each)
            except (Invalid, InputError) as error:
                each.error = cause_of(error)
        others = super().revision()
        for each in self.field_values:
            if each.error:
                raise Invalid(f"Under “{self._field(each.path).name}”: {each.error}")
        return revised(others, [*filter(is_said, others.wanted), *lines], self.names) if lines else others

    def context(self) -> dict[str, Any]:
        paths = dict.fromkeys([*self._fields, *(each.path for each in self.field_values)])
        shown = [self._shown(number, self._field(path)) for number, path in enumerate(paths)]
        groups = [(name, list(some)) for name, some in groupby(shown, lambda each: each["field"].group)]
        has_shapes = bool(self.kind & _WITH_FIELDS and self._state.shapes.active)
        return super().context() | {"field_groups": groups, "has_shapes": has_shapes}

    @cached_property
    def _state(self) -> PackageState:
        return PackageState.in_workspace(self.gate, self.opened.package)

    @cached_property
    def _fields(self) -> dict[str, PropertyLimits]:
        """Where several shapes speak of a property, its field has the narrowest limits."""
        if not self.kind & _WITH_FIELDS:
            return {}
        classes = [row.value.iri for row in self.rows if row.section == "type" and row.value.iri and not row.removed]
        # A concept's own class has no row to edit, and SKOS's properties have their own sections.
        fixed = (triple_of(row.was) for row in self.rows if row.was and row.section != "type")
        classes += [str(each[2]) for each in fixed if each and each[:2] == (self.opened.term, TYPE)]
        own, found = conventions_of(self.opened.package), dict[str, PropertyLimits]()
        for each in fields_for(self._state, self.opened.term, classes):
            path = str(each.path)
            is_of_skos = self.kind & OF_SKOS and path.startswith((SKOS, XL))
            if path not in (own.label, own.definition, *own.synonyms) and not is_of_skos:
                found[path] = _joined(found[path], each) if path in found else each
        self.names.preload(
            [], [*found, *(str(c) for each in found.values() for c in each.choices or () if is_named(c))]
        )
        return found

    def _field(self, path: str) -> PropertyLimits:
        """A value whose class was taken away meanwhile keeps a plain field."""
        return self._fields.get(path) or PropertyLimits("", path, self.names.term(path).label)

    def _options(self, path: str) -> dict[str, RdfTerm]:
        limits = self._field(path)
        choices = limits.choices or (_BOOLEANS if limits.datatype == XSD + "boolean" else [])
        return {n_term(each): each for each in choices if not is_blank(each)}

    def _takes_terms(self, value: FieldValue) -> bool:
        if (old := value.old()) is not None:
            return is_named(old)
        limits, kinds = self._field(value.path), self.names.term(value.path).kinds
        return limits.takes_terms or bool(limits.classes) or (Kind.OBJECT_PROPERTY in kinds and not limits.datatype)

    def _value(self, path: str, term: RdfTerm, was: Line | None) -> FieldValue:
        if self._options(path):
            return FieldValue(path, Pick(n_term(term)), was=was)
        if isinstance(term, owl.Literal):
            return FieldValue(path, Pick(as_typed(term.lexical)), term.language, was)
        return FieldValue(path, pick_of(self.names.term(term)), was=was)

    def _empty(self, path: str) -> FieldValue:
        is_text = self._field(path).datatype == RDF_LANG_STRING
        return FieldValue(path, language=(conventions_of(self.opened.package).language or "en") if is_text else "")

    def _sent_value(self, sent: QueryDict, key: str) -> FieldValue:
        def text(name: str) -> str:
            return as_typed(sent.get(f"{key}-{name}", ""))

        value = FieldValue(text("how"), Pick.sent(text("value"), text("value-pick")), text("language"))
        value.removed = bool(text("removed"))
        with suppress(InputError, ValueError, OverflowError, TypeError):
            value.was = read_line(text("was")) if text("was") else None
        self._damaged |= not value.path or (bool(text("was")) and value.old() is None)
        return value

    def _lines(self, value: FieldValue) -> list[Line]:
        """A reworded line keeps its sources."""
        old, text = value.old(), value.value.text.strip()
        if value.was and old is not None:
            shown = self._value(value.path, old, None)
            if (shown.value, shown.language) == (value.value, value.language) or value.value.text == n_term(old):
                return [value.was]
        if not text:
            return []
        line = self._line(value.path, self._options(value.path).get(text) or self._typed(value, text))
        return [structs.replace(line, annotations=value.was.annotations) if isinstance(value.was, owl.Axiom) else line]

    def _typed(self, value: FieldValue, text: str) -> RdfTerm:
        if self._options(value.path):
            raise Invalid("Choose one from the list.")
        if self._takes_terms(value):
            return self.opened.term if value.value.iri == self.opened.term else read_name(value.value.name, self.names)
        if language := value.language.strip():
            is_kept = language in (getattr(value.old(), "language", ""), conventions_of(self.opened.package).language)
            return owl.Literal.tagged(text, language if is_kept else read_language(language))
        return literal_of(text, self._field(value.path).datatype or getattr(value.old(), "datatype", ""))

    def _line(self, path: str, value: RdfTerm) -> Line:
        me, kinds = owl.NamedIndividual(self.opened.term), self.names.term(path).kinds
        if isinstance(value, owl.Literal) and Kind.DATA_PROPERTY in kinds:
            return owl.DataPropertyAssertion(owl.DataProperty(path), me, value)
        if isinstance(value, str) and Kind.OBJECT_PROPERTY in kinds:
            return owl.ObjectPropertyAssertion(owl.ObjectProperty(path), me, owl.NamedIndividual(value))
        return line_of(me.iri, path, value)

    def _shown(self, number: int, limits: PropertyLimits) -> dict[str, Any]:
        path = str(limits.path)
        found = [each for each in self.field_values if each.path == path]
        wanted = min(max(limits.least, limits.most != 0), MOST_EMPTY_ROWS)
        found += [self._empty(path) for _ in range(wanted - len(found))]

        def row(key: str, value: FieldValue) -> dict[str, Any]:
            options = self._options(path)
            if options and (old := value.old()) is not None:
                options.setdefault(n_term(old), old)
            named = {
                name: self.names.term(each).label if isinstance(each, str) else text_of(each)
                for name, each in options.items()
            }
            return {"key": key, "value": value, "options": named, "takes_terms": self._takes_terms(value)}

        kinds = [self.names.term(iri).label for iri in limits.classes] or [DATATYPES.get(limits.datatype, "")]
        return {
            "field": limits,
            "number": number,
            "rows": [row(f"f{number}v{place}", each) for place, each in enumerate(found)],
            "blank": row("KEY", self._empty(path)) if limits.most is None or len(found) < limits.most else None,
            "is_date": limits.datatype == DATE,
            "hint": "" if limits.choices else ", ".join(kinds),
        }


def _fits_a_field(value: RdfTerm) -> bool:
    return not is_blank(value) and "\n" not in as_typed(text_of(value))


def _joined(one: PropertyLimits, other: PropertyLimits) -> PropertyLimits:
    lists = [each.choices for each in (one, other) if each.choices is not None]
    return replace(
        one,
        least=max(one.least, other.least),
        most=min((each.most for each in (one, other) if each.most is not None), default=None),
        classes=list(dict.fromkeys([*one.classes, *other.classes])),
        takes_terms=one.takes_terms or other.takes_terms,
        datatype=one.datatype or other.datatype,
        description=one.description or other.description,
        choices=[each for each in lists[0] if each in lists[-1]] if lists else None,
    )
