"""The translator's grid: each source text beside its translation."""

from dataclasses import dataclass, replace
from typing import Any

import msgspec
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.commit.plans import Plan
from packages_app.actions.languages.translation_edit import MOST_AT_ONCE, Translation, translating
from packages_app.content.conventions import conventions_of
from packages_app.content.languages.tags import direction, name_of, serves
from packages_app.errors import EditConflict, Invalid
from packages_app.models import Package
from packages_app.reading.languages.translations import (
    State,
    TranslationRow,
    require_two,
    translations,
    translations_of,
)
from packages_app.reading.terms.terms import describe
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, number, refusals_shown, view
from packages_app.web.languages.picker import LanguageField
from packages_app.web.pages.rows import as_typed
from packages_app.web.pages.submit import Submission, submit, summary_of
from packages_app.web.proposals.workspace import after_proposing, proposable

SHOWN: dict[str, tuple[str, tuple[State, ...]]] = {
    "": ("Missing or stale", ("missing", "stale")),
    "missing": ("Missing", ("missing",)),
    "stale": ("Stale", ("stale",)),
    "all": ("All", ("missing", "stale", "current", "supplied")),
}


class GridForm(forms.Form):
    source = LanguageField(label="From")
    target = LanguageField(label="Into")
    show = forms.ChoiceField(required=False, choices=[(name, words) for name, (words, _) in SHOWN.items()])


@dataclass
class TranslationBox:
    """A row as it was shown, with what was typed. `theirs`: somebody else has changed the translation since."""

    row: TranslationRow
    typed: str
    confirmed: bool = False
    theirs: bool = False

    def token(self) -> str:
        return msgspec.json.encode(self.row).decode()

    def translation(self) -> Translation | None:
        """None if it was left as it was."""
        row, is_reworded = self.row, self.typed.strip() != as_typed(self.row.text).strip()
        if not is_reworded and not (self.confirmed and row.text):
            return None
        return Translation(row.term, row.property, self.typed if is_reworded else row.text, row.text)


@view
@proposable
def grid(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    form = GridForm(request.GET if "target" in request.GET else None, initial=_usual(gate, package))
    if form.is_valid():
        with refusals_shown(form, "target"):
            require_two(form.cleaned_data["source"], form.cleaned_data["target"])
    context: dict[str, Any] = {"form": form}
    if not form.is_valid():
        return render(request, "languages/grid.html", context)
    source, target, show = (form.cleaned_data[name] for name in ("source", "target", "show"))
    if request.method != "POST":
        found = translations(gate, package, source, target, SHOWN[show][1], request.GET.get("start", ""))
        rows, version = [TranslationBox(row, row.text) for row in found.rows], found.version
        context["later"] = found.next
    else:
        rows, version = _sent(request.POST), number(request, "version") or 0

        def plan() -> Plan:
            items = [item for row in rows if (item := row.translation())]
            return translating(gate, package, source, target, items, version, summary_of(request))

        attempt = context["attempt"] = submit(request, gate, plan) if "resume" not in request.POST else Submission()
        if gate.proposal and attempt.change:
            return after_proposing(request, gate)
        if attempt.saved:
            messages.success(request, "Saved." if attempt.change else "Nothing was changed.")
            return redirect(request.get_full_path())
        if is_htmx(request):
            return render(request, "pages/live.html", context)
        if isinstance(attempt.error, EditConflict):
            rows, version = _rebased(gate, package, rows, source, target)
    terms = describe(gate, package, {each.row.term for each in rows})
    context |= {
        "rows": [(each, terms[each.row.term]) for each in rows],
        "version": version,
        "source": {"tag": source, "name": name_of(source), "dir": direction(source)},
        "target": {"tag": target, "name": name_of(target), "dir": direction(target)},
    }
    return render(request, "languages/grid.html", context)


def _usual(gate: Gate, package: Package) -> dict[str, str]:
    source = conventions_of(package).language.lower() or "en"
    others = (tag.partition("-")[0] for tag in gate.viewer.languages if not serves(source, tag))
    return {"source": source, "target": next(others, "")}


def _sent(sent: QueryDict) -> list[TranslationBox]:
    try:
        shown = [msgspec.json.decode(token, type=TranslationRow) for token in sent.getlist("row")[:MOST_AT_ONCE]]
    except msgspec.DecodeError:
        raise Invalid("The form can't be read. Open it again.") from None
    return [
        TranslationBox(row, as_typed(sent.get(f"{at}-text", row.text)), f"{at}-holds" in sent)
        for at, row in enumerate(shown)
    ]


def _rebased(
    gate: Gate, package: Package, rows: list[TranslationBox], source: str, target: str
) -> tuple[list[TranslationBox], int]:
    """The rows as they are now, with all that was typed. Where both sides have written, both are shown."""
    now = translations_of(gate, package, {each.row.term for each in rows}, source, target)
    rebased = []
    for each in rows:
        was, mine = each.row, each.translation()
        alike = [row for row in now.rows if (row.term, row.property) == (was.term, was.property)]
        row = next((row for row in alike if row.text == was.text), alike[0] if alike else was)
        # A confirmation was of the texts that were seen.
        each = replace(each, row=row, confirmed=each.confirmed and row == was)
        rebased.append(replace(each, theirs=row.text != was.text) if mine else replace(each, typed=row.text))
    return rebased, now.version
