"""Where a term would stay in sight if its home hid it."""

from collections import defaultdict

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.access.sites import SiteGate
from packages_app.content.mentions import terms_in
from packages_app.models import Mention, Package, PageVersion, PairedSite, Visibility
from packages_app.reading.terms.breakage import if_restricted
from packages_app.reading.terms.redirects import is_released

_MENTIONS_TRIED = 20


def exposures(gate: Gate, home: Package, term: str) -> list[str]:
    """A sentence for each. It doesn't look into unreadable packages, since that would tell what they say."""
    home = gate.readable(home)
    if term in gate.hidden(home.pk):
        return []
    found = []
    if others := _showing_packages(gate, home, term):
        found.append(
            f"Its IRI stays in sight in the pages or the history of {', '.join(others)}, with all that is said of it "
            f"there. {home.name} can hide a term only where it is imported, and where the term or its uses were moved."
        )
    if is_released(home, term):
        found.append("It has been in a release. The site leaves it out from now on, but downloaded files keep it.")
    sites = PairedSite.objects.exclude(identity=None).exclude(digest=None)
    if any(home.pk in SiteGate(site).packages for site in sites):
        found.append("A paired site may have fetched it. That site hides it when it next calls, and can't be made to.")
    return found


def _showing_packages(gate: Gate, home: Package, term: str) -> list[str]:
    names = set()
    for restriction in if_restricted(gate, home, term, Visibility.PRIVATE):
        beyond = [
            each.pk
            for each in gate.packages()
            if not restriction.holds_under(gate.graph.guards([each.pk]))
            and all(other.key != restriction.key for other in gate.restrictions.within([each.pk]))
        ]
        versions = PageVersion.objects.published().filter(package__within=beyond)
        naming = versions.filter(pk__in=Mention.objects.filter(key=restriction.key).values("version"))
        by_package = defaultdict(list)
        for chosen in (versions.filter(key=restriction.key), naming):
            for package, pk in chosen.values_list("package", "pk"):
                by_package[package].append(pk)
        for package, ids in by_package.items():
            pages = restrict(gate, PageVersion.objects.filter(pk__among=ids[:_MENTIONS_TRIED]))
            if any(page.iri == restriction.iri or restriction.iri in terms_in(*page.lines) for page in pages):
                names.add(gate.graph.packages[package].name)
    return sorted(names)
