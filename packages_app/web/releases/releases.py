"""Making releases, reading their notes, and comparing them."""

import posixpath
from collections import defaultdict

import msgspec
from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.releases.file_builds import build_or_job
from packages_app.actions.releases.release_create import (
    MAX_DESCRIPTION,
    Proposed,
    default_pattern,
    may_release,
    released_ontology,
)
from packages_app.actions.releases.release_jobs import start_release
from packages_app.actions.releases.tag_request import request_tag
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Job, Ontology, Origin, Release
from packages_app.reading.files.downloads import Extent
from packages_app.reading.releases import builds, releases
from packages_app.reasoning.downloads.download_jobs import files_when_built, obtain
from packages_app.reasoning.downloads.orders import RELEASE_FILES, ComparisonOrder, PagesOrder, ZipOrder
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.reasoning.publishing.static_pages import visitors_snapshot
from packages_app.web.common import negotiation
from packages_app.web.common.downloads import send_file
from packages_app.web.common.rendering import render
from packages_app.web.common.views import (
    PAGE_SIZE,
    form_page,
    offset_of,
    place,
    posted,
    refusals_shown,
    refusals_told,
    view,
)
from packages_app.web.files.exports import offer
from packages_app.web.jobs.jobs import go_to_job
from reasoner.artefacts import RELEASE_FORMATS
from reasoner.syntax import Format

MOST_NOTED = 200
# Among release files, `.json` is OBO Graphs.
_FORMATS = {each.ending: each for each in (*Format, *RELEASE_FORMATS)}
_PURPOSES = {
    "": "The main file, under the ontology’s own IRI",
    "-base": "Its own terms, for other ontologies to import",
    "-simple": "Its own terms as a graph, without logical definitions",
    "-full": "With all that it imports",
}


class ReleaseForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="A date, or a number such as 1.2. It is part of the address.")
    pattern = forms.CharField(
        label="Version IRI",
        max_length=1000,
        help_text="A pattern with {name}, {date}, {ontology} or {iri}. The next release starts from it.",
        widget=forms.TextInput(attrs={"size": 70}),
    )
    description = forms.CharField(
        required=False,
        max_length=MAX_DESCRIPTION,
        widget=forms.Textarea(attrs={"rows": 4}),
        help_text="Everybody who may read the release sees this. New, renamed and obsoleted terms are listed for you.",
    )
    despite = forms.BooleanField(label="Release it even if some classes can have no member", required=False)
    tag = forms.BooleanField(
        label="Commit its OBO Foundry files to the linked repository, and tag them", required=False
    )


@view
def listing(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    ontology = released_ontology(gate, origin)
    found = releases.list_releases(gate, ontology) if ontology else []
    return render(request, "releases/list.html", {"releases": found, "may_release": may_release(gate, origin)})


@view
def new_release(request: HttpRequest, gate: Gate, origin: Origin) -> HttpResponse:
    gate.require_writer()
    if not may_release(gate, origin):
        raise Forbidden(f"Only an admin or a manager of {origin.name} may release it.")
    initial = {"name": str(timezone.localdate()), "pattern": default_pattern(gate, origin)}
    form = ReleaseForm(posted(request), initial=initial)
    if not builds.repository_for(gate, gate.scope(origin).roots[0]):
        del form.fields["tag"]
    if form.is_valid():
        with refusals_shown(form):
            return go_to_job(start_release(gate, origin, Proposed(**form.cleaned_data)))
    intro = "The reasoner checks it for conflicts first. A release can never be changed or deleted."
    return form_page(request, form, f"Release {origin.name}", "Check and release", intro)


def _found(request: HttpRequest, gate: Gate, ontology_name: str, name: str) -> tuple[Release, Origin]:
    """The release, and what it is today: its ontology, or the package that is all of it or has outlived it."""
    release = releases.find_release(gate, ontology_name, name)
    main = gate.graph.packages[release.package_ids[0]]
    ontology = next((each for each in gate.ontologies() if each.pk == release.ontology_id), None)
    now = ontology or main
    place(request, main if ontology and ontology.package_ids == [main.pk] and ontology.name == main.name else now)
    return release, now


@view
def release_page(request: HttpRequest, gate: Gate, ontology_name: str, name: str) -> HttpResponse:
    release, now = _found(request, gate, ontology_name, name)
    others = [each for each in releases.list_releases(gate) if each != release]
    previous = next((each for each in others if each.pk == release.previous_id), None)
    snapshot = releases.release_snapshot(gate, release)
    notes = releases.notes_between(releases.release_snapshot(gate, previous) if previous else None, snapshot)
    context = {
        "release": release,
        "previous": previous,
        "others": sorted(others, key=lambda each: not isinstance(now, Ontology) or each.ontology_id != now.pk),
        "packages": [gate.graph.packages[pk] for pk in snapshot.packages],
        "has_empty_classes": bool(release.unsatisfiable),
        "groups": _groups(request, gate, notes, release.at),
        "permanent_address": request.build_absolute_uri(request.path),
        "repository": builds.repository_for(gate, release.package_ids[0]),
        "is_public": releases.may_read(Gate.of(None), release),
        "tag": builds.tag_of(gate, release),
        "section": "releases",
    }
    return render(request, "releases/release.html", context)


@require_POST
@view
def tag_release(request: HttpRequest, gate: Gate, ontology_name: str, name: str) -> HttpResponse:
    with refusals_told(request):
        request_tag(gate, releases.find_release(gate, ontology_name, name))
    return redirect("release", ontology_name, name)


@view
def files_page(request: HttpRequest, gate: Gate, ontology_name: str, name: str) -> HttpResponseBase:
    """The list, or with `file` one of them, or with `zip` all."""
    release, _ = _found(request, gate, ontology_name, name)
    subject = Exportable.released(gate, release)
    if path := request.GET.get("file"):
        for file in files_when_built(gate, subject, RELEASE_FILES).files:
            if file.name == path:
                return send_file(request, file, _FORMATS[posixpath.splitext(path)[1]].media_type)
        raise NotFound("The release has no such file.")
    if "zip" in request.GET:
        whole = obtain(gate, subject, ZipOrder(RELEASE_FILES))
        return send_file(request, whole.files[0], whole.media_type)
    build = build_or_job(gate, release)
    if isinstance(build, Job):
        return go_to_job(build, request.path)
    by_stem = defaultdict(list)
    for file in build.files:
        stem, ending = posixpath.splitext(file.name)
        by_stem[stem].append((_FORMATS[ending].label, file))
    groups = [(stem, _purpose(stem, next(iter(by_stem))), files) for stem, files in by_stem.items()]
    context = {"release": release, "build": build, "groups": groups, "section": "releases"}
    return render(request, "releases/files.html", context)


@view
def pages_zip(request: HttpRequest, gate: Gate, ontology_name: str, name: str) -> HttpResponseBase:
    release, _ = _found(request, gate, ontology_name, name)
    visitors_snapshot(release)
    made = obtain(gate, Exportable.released(gate, release), PagesOrder())
    return send_file(request, made.files[0], made.media_type)


def _purpose(stem: str, primary: str) -> str:
    return "A subset" if "/" in stem else _PURPOSES.get(stem.removeprefix(primary), "As the ODK defines it")


def _groups(request: HttpRequest, gate: Gate, notes: releases.Notes, at: int) -> list[dict[str, object]]:
    """The first of each kind of note, or all of the kind that the address names."""
    kinds = {"new": notes.new, "renamed": notes.renamed, "obsoleted": notes.obsoleted, "removed": notes.removed}
    groups: list[dict[str, object]] = []
    for kind, noted in kinds.items():
        shown = noted if request.GET.get("all") == kind else noted[:MOST_NOTED]
        rows = [(each, gate.graph.packages[each.package]) for each in shown]
        if rows:
            groups.append({"kind": kind, "count": len(noted), "rows": rows, "at": None if kind == "removed" else at})
    return groups


@view
def download_page(request: HttpRequest, gate: Gate, ontology_name: str, name: str) -> HttpResponseBase:
    release, _ = _found(request, gate, ontology_name, name)
    title = f"Download {release.ontology_name} {release.name}"
    return offer(request, gate, title, Extent.MERGED, Exportable.released(gate, release), artefacts=True)


@view
def compare(request: HttpRequest, gate: Gate, ontology_name: str, name: str) -> HttpResponse:
    """`with` names another release as `ONTOLOGY/NAME`. Without it, the other side is the present."""
    release, now = _found(request, gate, ontology_name, name)
    earlier, later = release, None
    if other := request.GET.get("with"):
        if other.count("/") != 1:
            raise Invalid("Name the other release as ONTOLOGY/NAME.")
        earlier, later = sorted([release, releases.find_release(gate, *other.split("/"))], key=lambda each: each.pk)
    subject = Exportable.released(gate, later) if later else Exportable(now)
    (file,) = obtain(gate, subject, ComparisonOrder(earlier.ontology_name, earlier.name)).files
    found = msgspec.json.decode(file.read(), type=releases.ReleaseComparison)
    old, new = releases.release_snapshot(gate, earlier), subject.snapshot(gate)
    pages = releases.differences(gate, old, new, found, offset_of(request), PAGE_SIZE)
    context = {"old": earlier, "new": later, "pages": pages, "counts": found.counts, "section": "releases"}
    return render(request, "releases/compare.html", context)


urlpatterns = [
    path("<origin:origin>/releases", listing, name="releases"),
    path("<origin:origin>/releases/new", new_release, name="new-release"),
    path(
        "releases/<ontology_name>/<name>", negotiation.negotiated(release_page, negotiation.of_release), name="release"
    ),
    path("releases/<ontology_name>/<name>/download", download_page, name="download-release"),
    path("releases/<ontology_name>/<name>/files", files_page, name="release-files"),
    path("releases/<ontology_name>/<name>/pages", pages_zip, name="release-pages"),
    path("releases/<ontology_name>/<name>/tag", tag_release, name="tag-release"),
    path("releases/<ontology_name>/<name>/compare", compare, name="compare-releases"),
]
