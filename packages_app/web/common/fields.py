"""Form fields that name packages and terms."""

from collections.abc import Iterable
from typing import Any

from django import forms

from packages_app.access.gate import Gate
from packages_app.errors import Invalid
from packages_app.models import Origin, Package
from packages_app.reading.terms.names import WikiNames
from reasoner.errors import InputError
from reasoner.syntax.manchester import read_name


def _choices(packages: Iterable[Package]) -> list[tuple[str, str]]:
    return [(name, name) for name in sorted((package.name for package in packages), key=str.casefold)]


def package_field(gate: Gate, packages: Iterable[Package], empty: str = "Choose…", **options: Any) -> forms.Field:
    return forms.TypedChoiceField(
        choices=[("", empty), *_choices(packages)], coerce=gate.package, empty_value=None, **options
    )


def packages_field(gate: Gate, packages: Iterable[Package], **options: Any) -> forms.Field:
    widget = forms.CheckboxSelectMultiple({"class": "choices"})
    return forms.TypedMultipleChoiceField(choices=_choices(packages), coerce=gate.package, widget=widget, **options)


def name_field() -> forms.Field:
    return forms.CharField(max_length=100, help_text="Short, without spaces. It is part of its pages’ addresses.")


def readers_field() -> forms.Field:
    return forms.ChoiceField(
        label="Who may read it",
        choices=Package.Readers.choices,
        initial=Package.Readers.LOGGED_IN,
        widget=forms.RadioSelect,
    )


def terms_field(**options: Any) -> forms.Field:
    widget = forms.Textarea({"rows": 5, "spellcheck": "false"})
    return forms.CharField(widget=widget, help_text="One on each line: a label, an ID or an IRI.", **options)


def terms_named(gate: Gate, origins: Iterable[Origin], text: str) -> list[str]:
    """The IRIs of the terms named on the lines of a text, each from the first origin that knows it."""
    vocabularies = [WikiNames(gate, origin, editing=True) for origin in origins]
    if not vocabularies:
        raise Invalid("You may not read any package that these terms could come from.")
    return [_term_named(line, row, vocabularies) for row, line in enumerate(text.splitlines(), 1) if line.strip()]


def _term_named(name: str, row: int, vocabularies: list[WikiNames]) -> str:
    causes = []
    for names in vocabularies:
        try:
            return read_name(name, names)
        except InputError as error:
            causes.append(error.cause)
    raise InputError(max(causes, key=len), line=row)
