"""What this site hands to a paired site: the names of a package's terms and, unless it is sealed, its modules."""

from collections import defaultdict

from django.conf import settings
from django.db.models import Min

from packages_app.access.sites import SiteGate, own_identity
from packages_app.content.lines import Identifier, Imports, Line, Prefix, write_line
from packages_app.content.mentions import KIND_OF, terms_in
from packages_app.content.patterns.lines import PatternLine
from packages_app.errors import Forbidden, Invalid
from packages_app.federation import messages
from packages_app.models import Mention, Package, PageVersion, StandIn, key_of
from packages_app.reasoning.loading.loader import Loader
from packages_app.storage.pages.store import Stored
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.rankings.rankings import axioms_named
from reasoner import owl
from reasoner.errors import Stopped
from reasoner.limits import Budget, Limits
from reasoner.modules import logical_terms
from reasoner.owl.vocabulary import WIKINT

PAGES_A_BATCH = 2000


def catalogue(gate: SiteGate, request: messages.Catalogue) -> list[messages.Offer]:
    return [_state(gate, package).offer for package in gate.packages.values()]


def states(gate: SiteGate, request: messages.States) -> list[messages.State]:
    return [_state(gate, gate.packages[number]) for number in set(request.numbers) & gate.packages.keys()]


def _state(gate: SiteGate, package: Package) -> messages.State:
    sealed, hiding_digest = gate.sharing_of(package)
    offer = messages.Offer(package.pk, package.name, package.iri, package.readers == Package.Readers.ANYONE, sealed)
    return messages.State(offer, package.changed, hiding_digest)


def outline(gate: SiteGate, request: messages.Outline) -> messages.Outlined:
    package = gate.package(request.number)
    imports = [_imported(gate, link.iri, link.target_id) for link in gate.graph.links(package.pk)]
    if gate.sharing_of(package)[0]:
        return messages.Outlined(imports, [])
    live = PageVersion.objects.live().filter(package=package)
    borrowed = Mention.objects.filter(version__in=live, kinds__gt=0).exclude(key__in=live.values("key"))
    return messages.Outlined(imports, list(borrowed.values_list("key", flat=True).distinct()))


def _imported(gate: SiteGate, iri: str, target: int | None) -> messages.OfferedImport:
    if target in gate.packages:
        return messages.OfferedImport(iri, own_identity(), target)
    stand_in = StandIn.objects.filter(package=target).select_related("package__site").first()
    if stand_in is None or stand_in.package.site is None:
        return messages.OfferedImport(iri)
    return messages.OfferedImport(iri, stand_in.package.site.identity, stand_in.number)


def pages(gate: SiteGate, request: messages.Pages) -> messages.Batch:
    package = gate.package(request.number)
    sealed, hidden = gate.sharing_of(package)[0], gate.hidden(package, request.at)
    if sealed and request.logic:
        raise Forbidden("The package is sealed.")
    changed = PageVersion.objects.newest(request.at).filter(package=package, since__gt=request.since)
    changed = changed if request.since else changed.filter(size__gt=0)
    batch = Stored.load(changed.filter(pk__gt=request.after).order_by("pk")[:PAGES_A_BATCH])

    def handed_over(line: Line) -> bool:
        if isinstance(line, Imports | PatternLine):
            return False
        return _only_names(line) if sealed else request.logic or not isinstance(line, owl.LogicalAxiom)

    found = [
        (page.iri, [write_line(line) for line in page.lines if handed_over(line)]) for page in hidden.restrict(batch)
    ]
    return messages.Batch(found, batch[-1].id if len(batch) == PAGES_A_BATCH else None)


def _only_names(line: Line) -> bool:
    if isinstance(line, owl.AnnotationAssertion | owl.Annotation):
        return not line.property.iri.startswith(WIKINT)
    return isinstance(line, owl.Declaration | Identifier | Prefix)


def module(gate: SiteGate, request: messages.Module) -> messages.Extracted:
    package = gate.package(request.number)
    if gate.sharing_of(package)[0]:
        raise Forbidden("The package is sealed.")
    named = axioms_named([package.pk], request.ranked, request.at)
    ranked = [each for group in named.values() for each in group if isinstance(each.axiom, owl.LogicalAxiom)]
    terms = [*_terms_with(package, request), *(term for each in ranked for term in logical_terms(each.axiom))]
    budget = Budget(Limits(settings.WIKINT_QUESTION_SECONDS))
    try:
        places = Loader.as_of(request.at, [package.pk], budget, gate.graph).module(terms, None).axioms.values()
    except Stopped as stop:
        raise Invalid(f"The module couldn't be extracted: {stop}.") from None
    found = [(page, axiom) for _, page, axiom in places if isinstance(axiom, owl.LogicalAxiom)]
    hidden, by_page = gate.hidden(package, request.at), defaultdict(list)
    for page, axiom in dict.fromkeys([*found, *((each.page, each.axiom) for each in ranked)]):
        if hidden.hides((page, axiom)):
            raise Forbidden("The package was sealed at that time.")
        by_page[page].append(write_line(axiom))
    return messages.Extracted(list(by_page.items()))


def _terms_with(package: Package, request: messages.Module) -> list[owl.Entity]:
    """A key doesn't say what kind of term is meant, so each is taken as every kind."""
    keys = set(request.keys)
    live = PageVersion.objects.live(request.at).filter(package__within=[package.pk])
    iris = set(live.filter(key__among=keys).values_list("page__iri", flat=True))
    mentions = Mention.objects.filter(key__among=keys - set(map(key_of, iris)), version__in=live)
    witnesses = {version for _, version in mentions.values_list("key").annotate(Min("version"))}
    for stored in UnfilteredPage.stream(PageVersion.objects.filter(pk__among=witnesses)):
        iris.update(iri for iri in terms_in(*stored.lines) if key_of(iri) in keys)
    return [kind(iri) for iri in sorted(iris) for kind in KIND_OF]
