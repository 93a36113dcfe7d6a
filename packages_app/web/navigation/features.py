"""The page that lists a package's features, and on which a manager asks for more."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.packages.package_edit import ask_for_features
from packages_app.models import Package
from packages_app.reading.packages.features import all_features, features_used
from packages_app.web.common.rendering import render
from packages_app.web.common.views import view
from packages_app.web.navigation.places import places_of


@view
def features(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    if request.method == "POST":
        ask_for_features(gate, package, request.POST.getlist("feature"))
        messages.success(request, "Saved.")
        return redirect("features", package)
    screens = (screen for listed in places_of(gate, package).values() for screen in listed)
    addresses = {screen.feature: screen.address(package) for screen in screens}
    listed = [(feature, addresses.get(feature.name)) for feature in all_features()]
    return render(request, "packages/features.html", {"features": listed, "used": features_used(gate, package)})
