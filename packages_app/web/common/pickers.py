"""Pickers: text fields that name a term, and that offer terms as one types."""

import json
from contextlib import suppress
from typing import Any, NamedTuple

from django import forms

from packages_app.access.gate import Gate
from packages_app.content.summary import storable
from packages_app.models import Package
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term, describe
from packages_app.web.tags.axioms import bracketed, shown_name
from reasoner.owl.vocabulary import RDFS_LITERAL, XSD
from reasoner.syntax.manchester import read_name

DATATYPES = {
    XSD + "string": "text",
    XSD + "integer": "whole number",
    XSD + "decimal": "decimal number",
    XSD + "boolean": "true or false",
    XSD + "dateTime": "date and time",
    XSD + "anyURI": "web address",
    RDFS_LITERAL: "any value",
}


class Pick(NamedTuple):
    """What stands in a picker. `iri` is the term that was picked, if the text is still its name."""

    text: str = ""
    iri: str = ""

    def __eq__(self, other: object) -> bool:
        """A term counts by its IRI, since its name may be in another language when a form comes back."""
        return isinstance(other, Pick) and self.iri == other.iri and (bool(self.iri) or self.text == other.text)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.iri or self.text)

    @property
    def token(self) -> str:
        return json.dumps([self.iri, self.text]) if self.iri else ""

    @property
    def name(self) -> str:
        return bracketed(self.iri) if self.iri else self.text

    @classmethod
    def sent(cls, text: str, token: str) -> "Pick":
        with suppress(ValueError, RecursionError):
            match json.loads(token):
                case [str(iri), str(picked)] if picked == text:
                    return cls(text, storable(iri))
        return cls(text)


def pick_of(term: Term) -> Pick:
    return Pick(" ".join(storable(DATATYPES.get(term.iri) or shown_name(term)).split()), term.iri)


def prefilled(gate: Gate, package: Package, iri: str) -> Pick:
    """For a picker that the address fills in."""
    term = describe(gate, package, [iri])[iri] if iri else None
    return pick_of(term) if term and term.package else Pick(iri)


def picked(gate: Gate, package: Package, pick: Pick) -> str:
    """The IRI of the term, or "" if the picker is empty."""
    return read_name(pick.name, WikiNames(gate, package, editing=True)) if pick.text.strip() else ""


class Picker(forms.Widget):
    template_name = "components/picker_widget.html"

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Pick:
        return Pick.sent(storable(data.get(name, "")), data.get(f"{name}-pick", ""))

    def format_value(self, value: Any) -> Any:
        return value or Pick()


class PickerField(forms.Field):
    empty_values = (None, Pick())

    def __init__(self, kind: str, **options: Any) -> None:
        super().__init__(widget=Picker({"kind": kind}), **options)
