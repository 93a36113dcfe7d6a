"""The editing page. What is typed in one of its views is carried over into another."""

from dataclasses import replace
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.commit import precheck
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.edit_merge import Clash
from packages_app.actions.commit.plans import Plan
from packages_app.actions.pages.page_edit import Revision, as_it_was, open_page
from packages_app.actions.pages.project_edit import ProjectRevision, open_term, revising_term, version_of_term
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line, difference
from packages_app.content.patterns.tables import name_in
from packages_app.errors import CheckFailed, Invalid, NotFound, Refusal
from packages_app.models import PACKAGE_PAGE, Kind, Package
from packages_app.reading.pages.pages import last_content, read_page
from packages_app.reading.pages.scripts import current_version, lines_to_start
from packages_app.reading.terms.terms import describe
from packages_app.reasoning.shapes.foresight import violations_after
from packages_app.subjects import is_pattern_page
from packages_app.web.borrowing.picks import borrows
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, number, parameter, view
from packages_app.web.pages.edit_mode import EditMode
from packages_app.web.pages.form import FormMode
from packages_app.web.pages.locks import give_up_lease, hold_lease
from packages_app.web.pages.submit import Submission, submit, summary_of
from packages_app.web.pages.texts import ScriptMode, TurtleMode
from packages_app.web.pages.warnings import PageWarning, tell_warnings, warnings_of
from packages_app.web.proposals.workspace import after_proposing, proposable
from packages_app.web.shapes.shaped_form import ShapedForm
from packages_app.web.shapes.table_mode import TableMode
from packages_app.web.tags.axioms import KINDS
from reasoner.errors import InputError

MODES: dict[str, type[EditMode]] = {mode.name: mode for mode in (ShapedForm, TableMode, ScriptMode, TurtleMode)}
RENEWALS_A_LEASE = 4
_FOR_TERMS = (FormMode.name, TableMode.name)


@view
@proposable
@borrows
def edit(request: HttpRequest, gate: Gate, package: Package, mode: str) -> HttpResponse:
    require_editable(gate, package)
    iri = parameter(request, "iri")
    if is_pattern_page(iri):
        return redirect(address("pattern", package, name=name_in(iri)))
    if iri == PACKAGE_PAGE and mode in _FOR_TERMS:
        return redirect(address("edit", package, iri=iri))
    if request.method != "POST":
        return _opened(request, gate, package, iri, MODES[mode])
    if "cancel" in request.POST:
        give_up_lease(gate, package, iri)
        return redirect(term_address(package, iri if request.POST.get("version") else PACKAGE_PAGE))

    version = number(request, "version")
    editor = MODES[mode](gate, _open(request, gate, package, iri, version))
    editor.take(request.POST)
    attempt, is_untouched = Submission(), False
    if wanted := MODES.get(request.POST.get("switch", "")):
        try:
            other = wanted(gate, editor.opened)
            if (revision := editor.revision()).dropped:
                raise Invalid("You changed a label or a link that another page holds. Save that before you switch.")
            other.show(lines := revision.wanted)
            editor, is_untouched = other, not any(difference(editor.opened.shown, lines))
        except (Refusal, InputError) as error:
            attempt.error = error
    elif "add" not in request.POST and "resume" not in request.POST:
        return _submitted(request, gate, package, editor, version)
    # Going from one view to another is no edit, and leaves no draft.
    return _page(request, package, editor, version, {"attempt": attempt, "unsaved": not is_untouched})


def _is_one_file(request: HttpRequest, gate: Gate, package: Package) -> bool:
    """In a project all its files are edited at once, but for an old version, or by one who may edit just this."""
    return "only" in request.GET or "start" in request.GET or not gate.may_edit(gate.lead(package))


def _version(request: HttpRequest, gate: Gate, package: Package, iri: str) -> int | None:
    return (current_version if _is_one_file(request, gate, package) else version_of_term)(gate, package, iri)


def _open(request: HttpRequest, gate: Gate, package: Package, iri: str, version: int | None) -> Revision:
    return (open_page if _is_one_file(request, gate, package) else open_term)(gate, package, iri, version)


def _opened(request: HttpRequest, gate: Gate, package: Package, iri: str, mode: type[EditMode]) -> HttpResponse:
    """`start` names an old version to start from. A new term starts from its `kind`, `label` and `parent`."""
    version = _version(request, gate, package, iri)
    opened, asked = _open(request, gate, package, iri, version), request.GET
    lines: list[Line] = list(opened.shown)
    if asked.get("start") == "deleted":
        lines += last_content(gate, package, iri)
    elif (start := number(request, "start")) is not None:
        lines = list(as_it_was(gate, package, iri, start, version).wanted)
    elif opened.is_new:
        kind = KINDS.get(asked.get("kind", ""), Kind.CLASS)
        lines = lines_to_start(gate, package, iri, kind, asked.get("label", ""), asked.get("parent", ""))
    editor = mode(gate, opened)
    try:
        editor.start(lines, asked)
    except Invalid as refusal:
        messages.info(request, str(refusal))
        return redirect(address("edit", package, iri=iri, only=asked.get("only")))
    return _page(request, package, editor, version, {})


def _submitted(
    request: HttpRequest, gate: Gate, package: Package, editor: EditMode, version: int | None
) -> HttpResponse:
    iri = editor.opened.term
    warnings: list[PageWarning] = []

    plans: list[Plan] = []

    def plan() -> Plan:
        revision = editor.revision()
        warnings.extend(warnings_of(gate, revision.package, [revision]))
        plans.append(revising_term(gate, revision, summary_of(request)))
        return plans[-1]

    latest = _version(request, gate, package, iri)
    attempt = submit(request, gate, plan)
    if attempt.saved:
        give_up_lease(gate, package, iri)
        if gate.proposal and attempt.change:
            return after_proposing(request, gate)
        merged = " It was merged with what others changed while you edited." if latest != version else ""
        messages.success(request, f"Saved.{merged}" if attempt.change else "Nothing was changed.")
        tell_warnings(request, warnings)
        return redirect(term_address(package, iri if attempt.change or version else PACKAGE_PAGE))
    state = {"attempt": attempt, "warnings": warnings, "unsaved": True}
    if plans and isinstance(editor, ShapedForm) and isinstance(attempt.error, CheckFailed | None):
        change = precheck.shape_change(gate, plans[-1].edits(), plans[-1].options)
        state["violations"] = violations_after(change, package, iri)
    if is_htmx(request):
        return render(request, "pages/live.html", state)
    if isinstance(clash := attempt.error, Clash):
        editor = ScriptMode(gate, editor.opened)
        editor.text, version, state["clash"] = clash.merged, clash.version, clash
    return _page(request, package, editor, version, state)


def _page(
    request: HttpRequest, package: Package, editor: EditMode, version: int | None, state: dict[str, Any]
) -> HttpResponse:
    gate, iri = editor.gate, editor.opened.term
    is_whole = isinstance(editor.opened, ProjectRevision)
    only = None if is_whole or not iri or len(gate.graph.own_files(package.pk)) == 1 else 1
    page: Any
    try:
        page = read_page(gate, package, iri)
    except NotFound:
        bare = describe(gate, package, [iri])[iri]
        label = request.GET.get("label")
        page = {"term": replace(bare, label=label, labelled=True) if label else bare, "is_new": True}
    context = {
        "page": page,
        "section": "edit-form",
        "mode": editor,
        "action": address(editor.route, package, iri=iri, label=request.GET.get("label"), only=only),
        "is_whole": is_whole,
        "modes": [
            (mode.name, mode.title)
            for mode in MODES.values()
            if type(editor) is mode or (mode.suits(editor.opened) and (iri or mode.name not in _FOR_TERMS))
        ],
        "version": version,
        "organisation": conventions_of(package).organisation,
        **({} if gate.proposing else hold_lease(gate, package, iri, opening=request.method == "GET")),
        "renew_seconds": settings.WIKINT_LEASE_SECONDS / RENEWALS_A_LEASE,
    }
    return render(request, "pages/editor.html", context | editor.context() | state)
