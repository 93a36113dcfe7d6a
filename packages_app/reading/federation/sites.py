"""Paired sites and sealed packages, as their admins and managers see them."""

from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Exchange, Package, PairedSite, Role, StandIn

EXCHANGES_SHOWN = 20


@dataclass(frozen=True)
class Sharing:
    sites: list[PairedSite]
    shared_with: list[PairedSite]
    messages: int
    newest: list[Exchange]


def sites_of(gate: Gate) -> list[PairedSite]:
    gate.require_admin()
    return list(PairedSite.objects.order_by("name"))


def site_called(gate: Gate, name: str) -> PairedSite:
    for site in sites_of(gate):
        if site.name == name:
            return site
    raise NotFound("No paired site has this name.")


def stand_ins_of(gate: Gate, site: PairedSite) -> list[StandIn]:
    gate.require_admin()
    return list(StandIn.objects.filter(package__site=site).select_related("package").order_by("name"))


def stand_in_of(gate: Gate, package: Package) -> StandIn | None:
    if package.site_id is None:
        return None
    return StandIn.objects.select_related("package__site").filter(package=gate.readable(package)).first()


def sharing_of(gate: Gate, package: Package) -> Sharing:
    package = gate.require(package, Role.MANAGER)
    exchanges = Exchange.objects.filter(package=package).order_by("-pk")
    # Old messages may name a term of an imported package that has been hidden since.
    newest = [] if gate.hidden(package.pk) else list(exchanges[:EXCHANGES_SHOWN])
    paired = PairedSite.objects.exclude(secret="").order_by("name")
    return Sharing(list(paired), list(package.shared_with.all()), exchanges.count(), newest)
