"""Linking a repository, the page of a link, and its webhook."""

from dataclasses import replace
from http import HTTPStatus
from uuid import UUID

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.git import link_edit, sync_jobs
from packages_app.errors import Invalid
from packages_app.models import Package, Repository, Role
from packages_app.reading.git import links
from packages_app.reading.git.stops import ClashSide
from packages_app.web.common.addresses import address, origin_address
from packages_app.web.common.fields import name_field, readers_field
from packages_app.web.common.rendering import render
from packages_app.web.common.views import place, posted, refusals_shown, refusals_told, view
from packages_app.web.jobs.jobs import go_to_job

_HISTORY = [(0, "None"), (20, "The last 20"), (200, "The last 200"), (link_edit.ALL_HISTORY, "All")]


class LinkForm(forms.Form):
    address = forms.CharField(
        label="Repository",
        help_text="https://host/team/ontology.git, with a token; or git@host:team/ontology.git, for which Wikint "
        "makes a deploy key.",
    )
    path = forms.CharField(
        label="File",
        required=False,
        help_text="Empty for an ODK project, whose configuration names it. Otherwise its path, such as src/zoo.ofn.",
    )
    branch = forms.CharField(required=False, help_text="Empty for the repository’s default.")
    token = forms.CharField(
        required=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="An access token that may write to the repository. It is never shown again.",
    )
    host = forms.ChoiceField(
        label="Edits go there",
        required=False,
        choices=[("", "As commits on the branch")]
        + [(value, f"As pull requests on {label}, for a protected branch") for value, label in Repository.Host.choices],
    )
    api = forms.CharField(
        label="Address of the API",
        required=False,
        help_text="Only for pull requests, and only if the host doesn’t have it in the usual place.",
    )

    def settings(self) -> link_edit.Settings:
        given = link_edit.Settings(**{name: self.cleaned_data[name] for name in LinkForm.base_fields})
        return replace(given, token=given.token or None)


class NewForm(LinkForm):
    name = name_field()
    readers = readers_field()
    history = forms.TypedChoiceField(
        label="Earlier commits to bring in",
        choices=_HISTORY,
        coerce=int,
        help_text="Each becomes a change with its author and date, and takes as long as an upload of the file.",
    )
    field_order = ["name", "address", "path", "branch", "token", "history", "readers"]


@view
def new_link(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_creator()
    form = NewForm(posted(request))
    if form.is_valid():
        with refusals_shown(form):
            given = form.cleaned_data
            made = link_edit.link_new(gate, given["name"], form.settings(), given["readers"], given["history"])
            return _first_sync(gate, made)
    waiting = [links.shown(gate, each) for each in links.waiting_repositories(gate)]
    context = {"form": form, "title": "An ontology from git", "button": "Link", "waiting": waiting}
    return render(request, "git/new.html", context)


@view
def package_link(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate.require(package, Role.MANAGER)
    repository = links.repository_of(gate, package)
    link = repository and links.shown(gate, repository)
    initial = {name: getattr(link.details, name) for name in LinkForm.base_fields if name != "token"} if link else {}
    form = LinkForm(posted(request), initial=initial)
    if link and link.details and link.details.has_token:
        form.fields["token"].help_text = "Empty keeps the token, as long as the addresses stay the same."
    if form.is_valid():
        with refusals_shown(form):
            saved = link_edit.link_package(gate, package, form.settings())
            return _first_sync(gate, saved, has_key=bool(repository and repository.public_key == saved.public_key))
    return render(request, "git/package.html", {"form": form, "link": link})


def _first_sync(gate: Gate, repository: Repository, *, has_key: bool = False) -> HttpResponse:
    """A new deploy key has to be given to the host first."""
    page = address("git-link", repository.key)
    return (
        redirect(page)
        if repository.public_key and not has_key
        else go_to_job(sync_jobs.start_sync(gate, repository), page)
    )


@view
def link(request: HttpRequest, gate: Gate, key: UUID) -> HttpResponse:
    repository = links.find_repository(gate, key)
    links.require_manager(gate, repository)
    if repository.package:
        return redirect("git", repository.package)
    return render(request, "git/waiting.html", {"link": links.shown(gate, repository)})


@require_POST
@view
def sync(request: HttpRequest, gate: Gate, key: UUID) -> HttpResponse:
    repository = links.find_repository(gate, key)
    job = sync_jobs.start_sync(gate, repository)
    return go_to_job(job, address("git-link", key) if links.may_manage(gate, repository) else None)


@require_POST
@view
def settle(request: HttpRequest, gate: Gate, key: UUID) -> HttpResponse:
    repository = links.find_repository(gate, key)
    with refusals_told(request):
        if request.POST.get("side") not in list(ClashSide):
            raise Invalid("Choose a side.")
        link_edit.settle(gate, repository, request.POST.get("mark", ""), ClashSide(request.POST["side"]))
        return go_to_job(sync_jobs.start_sync(gate, repository), address("git-link", key))
    return redirect("git-link", key)


@require_POST
@view
def hidden_terms(request: HttpRequest, gate: Gate, key: UUID) -> HttpResponse:
    repository = links.find_repository(gate, key)
    link_edit.agree_to_send(gate, repository, request.POST.getlist("term"), "keep" not in request.POST)
    return go_to_job(sync_jobs.start_sync(gate, repository), address("git-link", key))


@never_cache
@require_POST
@view
def webhook_secret(request: HttpRequest, gate: Gate, key: UUID) -> HttpResponse:
    repository = links.find_repository(gate, key)
    secret = link_edit.new_webhook_secret(gate, repository)
    place(request, repository.package)
    own_url = settings.WIKINT_URL or request.build_absolute_uri("/").rstrip("/")
    return render(
        request, "git/webhook.html", {"secret": secret, "url": own_url + address("git-hook", key), "key": key}
    )


@require_POST
@view
def unlink(request: HttpRequest, gate: Gate, key: UUID) -> HttpResponse:
    repository = links.find_repository(gate, key)
    link_edit.unlink(gate, repository)
    messages.success(request, "The link is gone. The pages and the repository stay as they are.")
    return redirect(origin_address(repository.package) if repository.package else "home")


@csrf_exempt
@require_POST
def webhook(request: HttpRequest, key: UUID) -> HttpResponse:
    try:
        is_signed = sync_jobs.take_webhook(key, request.headers, request.body)
    except RequestDataTooBig:
        return HttpResponse(status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    return HttpResponse(status=HTTPStatus.ACCEPTED if is_signed else HTTPStatus.FORBIDDEN)


urlpatterns = [
    path("git/new", new_link, name="git-new"),
    path("git/<uuid:key>", link, name="git-link"),
    path("git/<uuid:key>/sync", sync, name="git-sync"),
    path("git/<uuid:key>/settle", settle, name="git-settle"),
    path("git/<uuid:key>/hidden-terms", hidden_terms, name="git-hidden-terms"),
    path("git/<uuid:key>/webhook-secret", webhook_secret, name="git-webhook-secret"),
    path("git/<uuid:key>/unlink", unlink, name="git-unlink"),
    path("git/<uuid:key>/hook", webhook, name="git-hook"),
    path("p/<package>/git", package_link, name="git"),
]
