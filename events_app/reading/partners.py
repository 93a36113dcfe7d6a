"""The paired sites that a package deals with, and the webhooks that it may call."""

from collections.abc import Collection

from events_app.language.vocabulary import MAY_RECEIVE, SITE
from events_app.models import PartnerPackage, Webhook
from events_app.reading.catalogue import EventCatalogue
from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Package, PairedSite


def partners_of(gate: Gate, package: Package) -> dict[str, PairedSite]:
    """A nested package has those of the packages around it."""
    partners = PartnerPackage.objects.filter(package__in=gate.graph.lineage(package.pk)).exclude(site__secret="")
    return {partner.site.name: partner.site for partner in partners.select_related("site").order_by("site__name")}


def receivers_of(catalogue: EventCatalogue, event_types: Collection[str]) -> list[str]:
    """The partners of which an organisation's page says that they may receive one of the event types."""
    if not (partners := partners_of(catalogue.gate, catalogue.package)):
        return []
    pages = catalogue.subjects(catalogue.links(MAY_RECEIVE, event_types))
    named = {name for page in pages if not page.said[MAY_RECEIVE].isdisjoint(event_types) for name in page.said[SITE]}
    return sorted(named & partners.keys())


def partner_package_for(site: PairedSite) -> Package:
    partner = PartnerPackage.objects.filter(site=site, package__archived=False).select_related("package").first()
    if partner is None:
        raise NotFound("This site exchanges no events or rules with yours. Its admin can set that up.")
    return partner.package


def webhook_for(gate: Gate, package: Package, name: str) -> Webhook | None:
    return Webhook.objects.filter(name=name, package__in=gate.graph.lineage(package.pk)).first()
