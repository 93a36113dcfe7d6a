"""Where a term would stay in sight if its home hid it."""

from collections import defaultdict
from collections.abc import Sequence

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.access.sites import SiteGate
from packages_app.content.mentions import terms_in
from packages_app.models import Mention, Package, PageVersion, PairedSite, Visibility
from packages_app.reading.patterns.states import terms_worded_with
from packages_app.reading.terms.breakage import if_restricted, views_offering
from packages_app.reading.terms.terms import describe
from packages_app.storage.releases.released import is_released

_MENTIONS_TRIED = 20
_TERMS_TRIED = 10


def exposure_warnings(gate: Gate, hidden: Sequence[tuple[Package, str]]) -> list[str]:
    """For a change that hides these terms in these homes."""
    found = [
        f"'{describe(gate, home, [term])[term].label}' can't be hidden everywhere. {' '.join(where)}"
        for home, term in hidden[:_TERMS_TRIED]
        if (where := exposures(gate, home, term))
    ]
    if rest := hidden[_TERMS_TRIED:]:
        found.append(f"For {len(rest):,} more of the hidden terms, their visibility pages tell if they stay in sight.")
    return found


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
    offering = views_offering(gate, home, term)
    if views := [each.name for each in gate.packages() if each.pk in offering]:
        named = f"{'views' if views[1:] else 'view'} {', '.join(views)}"
        found.append(f"It stays on offer in the {named} until it is withdrawn there.")
    if worded := terms_worded_with(gate, home, term):
        named = ", ".join(f"'{each.label}'" for each in worded[:_TERMS_TRIED]) + " and more" * bool(
            worded[_TERMS_TRIED:]
        )
        found.append(f"A pattern has put its label into the texts of {named}. Hide those terms too.")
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


def was_released(gate: Gate, home: Package, term: str) -> bool:
    return term not in gate.hidden(gate.readable(home).pk) and is_released(home, term)
