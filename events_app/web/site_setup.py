"""The admin's page for events, and the form by which a standing query posts them."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache

from events_app.actions import query_feeds, site_setup
from events_app.models import PartnerPackage, Webhook
from events_app.web.rule_text import short_name
from packages_app.access.gate import Gate
from packages_app.reading.federation.sites import site_called, sites_of
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.rules.standing_views import find_query
from packages_app.web.common.fields import package_field
from packages_app.web.common.rendering import render
from packages_app.web.common.views import form_page, place, posted, refusals_shown, refusals_told, view


@never_cache
@view
def admin(request: HttpRequest, gate: Gate) -> HttpResponse:
    sites, sent = [site for site in sites_of(gate) if site.secret], request.POST
    own = [package for package in gate.packages() if not (package.site_id or package.archived)]
    form, secret = forms.Form(sent if "register" in sent else None), ""
    form.fields["name"] = forms.CharField(max_length=100, help_text="A rule calls it by this name.")
    form.fields["url"] = forms.CharField(label="Its address", max_length=2000)
    form.fields["package"] = package_field(gate, own, help_text="Its events may call it, and those of nested ones.")
    if form.is_valid():
        with refusals_shown(form):
            secret = site_setup.register_webhook(gate, **form.cleaned_data)
    elif "site" in sent or "remove" in sent:
        with refusals_told(request):
            if "remove" in sent:
                site_setup.remove_webhook(gate, sent["remove"])
            else:
                package = gate.package(sent["package"]) if sent.get("package") else None
                site_setup.set_partner_package(gate, site_called(gate, sent["site"]), package)
            messages.success(request, "Saved.")
        return redirect("events-admin")
    partners = dict(PartnerPackage.objects.values_list("site", "package"))
    context = {
        "sites": [(site, partners.get(site.pk)) for site in sites],
        "packages": own,
        "form": form,
        "secret": secret,
    }
    context["webhooks"] = Webhook.objects.select_related("package").order_by("name")
    return render(request, "events/admin.html", context)


@view
def query_feed(request: HttpRequest, gate: Gate, id: int) -> HttpResponse:
    standing = find_query(gate, id)
    place(request, standing.query.package)
    form = forms.Form(posted(request))
    form.fields["type"] = forms.CharField(label="Event type", required=False, help_text="Empty for none.")
    fields = {f"column{at}": column for at, column in enumerate(standing.columns)}
    for name, column in fields.items():
        form.fields[name] = forms.CharField(label=f"The class of data for {column}", required=False)
    if feed := query_feeds.feed_of(standing):
        names = WikiNames(gate, standing.query.package, editing=True)
        given = {"type": feed.event_type, **{name: feed.classes.get(column) for name, column in fields.items()}}
        form.initial = {name: short_name(iri, names, quoted=False) for name, iri in given.items() if iri}
    if form.is_valid():
        with refusals_shown(form):
            classes = {column: form.cleaned_data[name] for name, column in fields.items() if form.cleaned_data[name]}
            query_feeds.set_feed(gate, id, form.cleaned_data["type"] or None, classes)
            return redirect("standing", id)
    intro = "Each row that the query gains from now on posts an event. An individual is given by its label."
    return form_page(request, form, f"Events from “{standing.query.name}”", "Save", intro)
