"""Pairing with other sites, adding their packages, and sharing or sealing a package of this one."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.federation import remote_packages, site_pair
from packages_app.actions.federation.module_fetch import start_fetch
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.federation.sites import sharing_of, site_called, sites_of, stand_ins_of
from packages_app.web.common.addresses import origin_address
from packages_app.web.common.fields import name_field, readers_field
from packages_app.web.common.rendering import render
from packages_app.web.common.views import posted, refusals_shown, view
from packages_app.web.jobs.jobs import go_to_job

SITE_NAME = "A short name of your choice, by which it is known here."

QUEUE_HELP = (
    "Empty for the usual workers. With a name, its classifications, and the questions put to it while it is sealed, "
    "wait for a worker started by: wikint worker --queue NAME"
)


class InviteForm(forms.Form):
    name = forms.CharField(label="The other site’s name", max_length=100, help_text=SITE_NAME)


class PairForm(InviteForm):
    url = forms.CharField(label="Its address", help_text="Such as https://wiki.example.org")
    token = forms.CharField(label="The token from its admin")


class AddForm(forms.Form):
    theirs = forms.ChoiceField(label="Package")
    name = name_field()
    readers = readers_field()


class SharingForm(forms.Form):
    sealed = forms.BooleanField(
        required=False,
        help_text="Importers, here and on paired sites, never get its axioms: they put questions to it. People who may "
        "read the package still see its pages.",
    )
    sites = forms.MultipleChoiceField(
        label="Paired sites that may import it",
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "choices"}),
        help_text="Every paired site may import a package that anyone may read.",
    )


@never_cache
@view
def sites(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_admin()
    invite = InviteForm(request.POST if "invite" in request.POST else None, auto_id="invite_%s")
    pair = PairForm(request.POST if "pair" in request.POST else None)
    own_url, secret = settings.WIKINT_URL or request.build_absolute_uri("/").rstrip("/"), None
    if invite.is_valid():
        with refusals_shown(invite):
            secret = site_pair.invite_site(gate, invite.cleaned_data["name"])
            invite = InviteForm(auto_id="invite_%s")
    if pair.is_valid():
        with refusals_shown(pair):
            return redirect("site", site_pair.pair_site(gate, **pair.cleaned_data, own_url=own_url).name)
    context = {"sites": sites_of(gate), "invite": invite, "pair": pair, "secret": secret, "own_url": own_url}
    return render(request, "federation/list.html", context)


@view
def site(request: HttpRequest, gate: Gate, name: str) -> HttpResponse:
    paired = site_called(gate, name)
    here, offers, silence = stand_ins_of(gate, paired), [], ""
    try:
        offers = remote_packages.offers_of(gate, paired) if paired.secret else []
    except Invalid as cause:
        silence = str(cause)
    offers = [each for each in offers if each.number not in {stand_in.number for stand_in in here}]
    form = AddForm(posted(request))
    choices = [
        (each.name, each.name + " (sealed)" * each.sealed + " (not public)" * (not each.public)) for each in offers
    ]
    form.fields["theirs"] = forms.ChoiceField(label="Package", choices=choices)
    if form.is_valid():
        with refusals_shown(form):
            package = remote_packages.add_stand_in(gate, paired, **form.cleaned_data)
            return go_to_job(start_fetch(gate, package, whole=False), origin_address(package))
    context = {"site": paired, "stand_ins": here, "offers": offers, "silence": silence, "form": form}
    return render(request, "federation/site.html", context)


@require_POST
@view
def unpair(request: HttpRequest, gate: Gate, name: str) -> HttpResponse:
    site_pair.unpair_site(gate, site_called(gate, name))
    messages.success(request, f"{name} can no longer ask this site, and isn’t asked by it.")
    return redirect("sites")


@require_POST
@view
def fetch(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    return go_to_job(start_fetch(gate, package, whole=True), origin_address(package))


@view
def sharing(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    found = sharing_of(gate, package)
    initial = {"sealed": package.sealed, "sites": list(map(str, found.shared_with)), "queue": package.queue}
    form = SharingForm(posted(request), initial=initial)
    if gate.is_admin:
        form.fields["queue"] = forms.CharField(required=False, help_text=QUEUE_HELP)
    field = form.fields["sites"]
    assert isinstance(field, forms.MultipleChoiceField)
    field.choices = [(each.name, each.name) for each in found.sites]
    if not found.sites:
        del form.fields["sites"]
    if form.is_valid():
        with refusals_shown(form), writing():
            chosen = form.cleaned_data.get("sites", ())
            site_pair.set_sealed(gate, package, form.cleaned_data["sealed"])
            site_pair.share_package(gate, package, [each for each in found.sites if each.name in chosen])
            if "queue" in form.fields:
                site_pair.pin_to_queue(gate, package, form.cleaned_data["queue"])
            messages.success(request, "Saved.")
            return redirect("sharing", package)
    return render(request, "federation/sharing.html", {"form": form, "sharing": found})


urlpatterns = [
    path("admin/sites", sites, name="sites"),
    path("admin/sites/<name>", site, name="site"),
    path("admin/sites/<name>/unpair", unpair, name="unpair"),
    path("p/<package>/sharing", sharing, name="sharing"),
    path("p/<package>/fetch", fetch, name="fetch"),
]
