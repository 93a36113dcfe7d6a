"""The page on which a manager sets a package's conventions."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from msgspec.structs import asdict

from packages_app.access.gate import Gate
from packages_app.actions.packages.conventions import (
    MAX_DIGITS,
    USUAL_RANGE,
    allot_range,
    set_conventions,
    with_id_ranges,
)
from packages_app.actions.terms.new_iris import next_iris, pattern_of
from packages_app.content.conventions import Conventions, IdRange, conventions_of
from packages_app.content.languages.tags import read_language
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Package, Role
from packages_app.reading.terms.id_ranges import holder_of
from packages_app.reading.terms.names import WikiNames
from packages_app.web.accounts.forms import username_field
from packages_app.web.common.rendering import render
from packages_app.web.common.views import posted, refusals_shown, view
from reasoner.syntax.manchester import read_name
from reasoner.syntax.names import compact, expand

_PROPERTIES = ("label", "definition", "source", "replacement", "creator", "date")
_RANGE = re.compile(r"(.+?)[\s:]+([0-9]{1,18})\s*(?:-|–|to|\.\.)\s*([0-9]{1,18})")
_MAX_FILE = 2**20
GROUPS = {
    "Properties": ["label", "definition", "synonyms", "source", "replacement", "creator", "date", "language"],
    "New IRIs": ["pattern", "start", "digits", "ranges", "file", "ranges_only"],
    "Saving": ["may_force"],
    "An organisation’s words": ["organisation"],
}


class ConventionsForm(forms.Form):
    label = forms.CharField(help_text="Name each property by its label, by a name such as rdfs:label, or by its IRI.")
    definition = forms.CharField()
    synonyms = forms.CharField(
        label="Kinds of synonym", widget=forms.Textarea({"rows": 4}), help_text="One on each line, the usual one first."
    )
    source = forms.CharField(help_text="For the sources of definitions, synonyms and axioms.")
    replacement = forms.CharField(help_text="Names the term that replaces a deprecated one.")
    creator = forms.CharField(required=False, help_text="Stamped on new terms. Leave it empty for no stamp.")
    date = forms.CharField(required=False, help_text="Likewise.")
    language = forms.CharField(
        required=False,
        widget=forms.TextInput({"list": "languages", "autocomplete": "off"}),
        help_text="That of new texts, such as English or en. Empty for none.",
    )
    pattern = forms.ChoiceField(
        required=False,
        choices=[
            ("", "Numbers in an OBO ID space, otherwise names"),
            ("name", "A name made from the label"),
            ("uuid", "A UUID"),
            ("number", "A number"),
        ],
    )
    start = forms.CharField(
        label="Prefix", required=False, help_text="What new IRIs start with. Empty for the package’s namespace."
    )
    digits = forms.IntegerField(min_value=0, max_value=MAX_DIGITS, help_text="0 for as many as the highest number has.")
    ranges = forms.CharField(
        label="Ranges of numbers",
        required=False,
        widget=forms.Textarea({"rows": 4, "placeholder": "ada 1000-1999"}),
        help_text="An owner and a range on each line. The owner is a username, a full name or an ORCID iD. To say "
        "whose account another name stands for, write: A. Lovelace = ada 1000-1999",
    )
    file = forms.FileField(label="Or take them from an -idranges.owl file", required=False)
    ranges_only = forms.BooleanField(
        label="Every new ID must be from its author’s range",
        required=False,
        help_text="Otherwise anybody without a range gets numbers outside all ranges.",
    )
    may_force = forms.BooleanField(label="Editors may save despite a new conflict, on the record", required=False)
    organisation = forms.CharField(
        required=False,
        max_length=100,
        help_text="With a name here, the labels and synonyms that this package gives to imported terms are that "
        "organisation’s words. Search tells whose they are, and readers can choose to see them.",
    )


class AllotForm(forms.Form):
    prefix = "allot"

    account = username_field("Username")
    size = forms.IntegerField(label="How many IDs", min_value=1, max_value=10**9, initial=USUAL_RANGE)


@view
def conventions(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate.require(package, Role.MANAGER)
    own, names = conventions_of(package), WikiNames(gate, package, editing=True)
    initial = asdict(own) | {name: _short(getattr(own, name), names) for name in _PROPERTIES}
    initial["start"] = own.prefix
    initial["synonyms"] = "\n".join(_short(iri, names) for iri in own.synonyms)
    initial["ranges"] = "\n".join(map(_range_text, own.ranges))
    is_allotting = "allot-account" in request.POST
    allot = AllotForm(request.POST if is_allotting else None)
    if allot.is_valid():
        with refusals_shown(allot):
            new = allot_range(gate, package, allot.cleaned_data["account"], allot.cleaned_data["size"])
            messages.success(request, f"{new.account} has the IDs from {new.low} to {new.high}.")
            return redirect("conventions", package)
    form = ConventionsForm(None if is_allotting else posted(request), request.FILES or None, initial=initial)
    if form.is_valid():
        with refusals_shown(form):
            if "language" in form.changed_data:
                form.cleaned_data["language"] = read_language(form.cleaned_data["language"])
            chosen = {"shapes_from": own.shapes_from, "shapes_inferred": own.shapes_inferred}
            set_conventions(gate, package, _read(form.cleaned_data | chosen, names))
            messages.success(request, "The conventions are saved.")
            return redirect("conventions", package)
    try:
        example = next_iris(gate, package, ["grey heron"])[0]
    except Forbidden:
        example = ""
    groups = {heading: [form[name] for name in fields] for heading, fields in GROUPS.items()}
    context = {"form": form, "groups": groups, "example": example, "giver": gate.lead(package)}
    context |= {"allot": pattern_of(package) == "number" and allot, "ranges": [(r, holder_of(r)) for r in own.ranges]}
    return render(request, "packages/conventions.html", context)


def _range_text(each: IdRange) -> str:
    account = f" = {each.account}" if each.account else ""
    return f"{each.owner}{account} {each.low}-{each.high}"


def _short(iri: str, names: WikiNames) -> str:
    return iri and (compact(iri, names.prefixes) or iri)


def _full(text: str, names: WikiNames) -> str:
    """A property that the package doesn't use yet has no label, and is declared when it is first used."""
    text = text.strip().removeprefix("<").removesuffix(">")
    if not text or "://" in text or text.startswith("urn:"):
        return text
    return expand(text, names.prefixes) or read_name(text, names)


def _read(data: dict[str, Any], names: WikiNames) -> Conventions:
    file, ranges = data.pop("file"), []
    for line in filter(None, map(str.strip, data["ranges"].splitlines())):
        if len(line) > 200 or not (match := _RANGE.fullmatch(line)):
            raise Invalid(f"'{line[:60]}' is not a range. Write a user name and two numbers, such as: ada 1000-1999")
        owner, _, account = match[1].partition(" = ")
        ranges.append(IdRange(owner.strip(), int(match[2]), int(match[3]), account.strip()))
    data |= {name: _full(data[name], names) for name in _PROPERTIES}
    synonyms = tuple(dict.fromkeys(_full(line, names) for line in data["synonyms"].splitlines() if line.strip()))
    data |= {"synonyms": synonyms, "ranges": tuple(ranges), "prefix": data.pop("start")}
    read = Conventions(**data)
    if file and file.size > _MAX_FILE:
        raise Invalid("A file of ranges has up to 1 MB.")
    return with_id_ranges(read, file.name, file.read()) if file else read
