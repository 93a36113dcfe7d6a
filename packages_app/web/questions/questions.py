"""Putting questions to the reasoner. Each becomes a job, whose page shows the answer."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.questions.question_jobs import start_ask, start_classify, start_explain, start_query
from packages_app.models import Job, Origin
from packages_app.reasoning.inferences import inferences
from packages_app.web.common import statements
from packages_app.web.common.once import repeatable
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, next_address, number, offset_of, posted, refusals_shown, view
from packages_app.web.jobs.jobs import go_to_job


class QuestionForm(forms.Form):
    text = forms.CharField(strip=False, widget=forms.Textarea)


# Asking twice does no harm, and a form's receipt would be a write.
@repeatable
@view
def ask(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    return _question_page(request, "ask", lambda text: start_ask(gate, origin, text))


@repeatable
@view
def query(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    return _question_page(request, "query", lambda text: start_query(gate, origin, text))


def _question_page(request: HttpRequest, kind: str, start: Callable[[str], Job]) -> HttpResponse:
    form = QuestionForm(posted(request))
    if form.is_valid():
        with refusals_shown(form):
            return go_to_job(start(form.cleaned_data["text"]))
    question = request.POST.get("text") or request.GET.get("text", "")
    return render(request, "questions/question.html", {"form": form, "kind": kind, "question": question})


@repeatable
@require_POST
@view
def why(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    """Without a statement, explains why the whole is inconsistent."""
    statement, count = request.POST.get("statement") or None, number(request, "count") or 1
    return go_to_job(start_explain(gate, origin, statement, count))


@require_POST
@view
def classify(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    return go_to_job(start_classify(gate, origin), then=next_address(request))


@view
def findings(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    found, offset = inferences.unsatisfiable(gate, origin), offset_of(request)
    shown = found[offset : offset + PAGE_SIZE]
    context: dict[str, Any] = {
        "status": inferences.status_for_reader(gate, origin),
        "red": {each.term.iri for each in found},
        "unranked": inferences.unranked(gate, origin),
        "roots": [(each, statements.empty(each.term)) for each in shown if each.is_root],
        "others": [(each, statements.empty(each.term)) for each in shown if not each.is_root],
        "more": len(found) > offset + PAGE_SIZE,
    }
    return render(request, "questions/findings.html", context)
