"""Finding rules by what they need and give, and pages by their words, in one package and its imports."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from django.db.models import Exists, OuterRef, QuerySet

from events_app.language import vocabulary as v
from events_app.messages import MOST_OFFERS, Discover, FoundWords, Listed, Search
from events_app.reading.catalogue import EventCatalogue
from events_app.reading.descriptions import Description
from events_app.reading.meanings import Meanings
from packages_app.access.hiding import Hidden
from packages_app.content.summary import words
from packages_app.models import Link, key_of
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OWL_THING
from reasoner.services.discovery import Cover, Service, match

_FEW = 50


def needing_only(catalogue: EventCatalogue, had: Collection[str]) -> list[Description]:
    """The rules that need something, and nothing that isn't had."""
    found = catalogue.subjects(_without_other_needs(catalogue.links(v.NEEDS, had), had))
    return [rule for rule in found if all(need in had for need in rule.needs)]


def _without_other_needs(links: QuerySet[Link], had: Collection[str]) -> QuerySet[Link]:
    needs = Link.objects.filter(version=OuterRef("version"), relation__within=[key_of(v.NEEDS)])
    return links.filter(~Exists(needs.exclude(target__within=map(key_of, had))))


def _candidates(catalogue: EventCatalogue, have: Sequence[Cover], want: Sequence[Cover]) -> list[Description]:
    """Through the index, from the wanted class that the fewest rules give."""
    had = {iri for cover in have for iri in cover.fit}
    giving = [catalogue.links(v.GIVES, None if OWL_THING in cover.same else cover.fit) for cover in want]
    if not giving:
        rest = catalogue.subjects(_without_other_needs(catalogue.links(v.GIVES), had))
        return list({each.iri: each for each in (*needing_only(catalogue, had), *rest)}.values())
    rarest = min(giving, key=lambda links: links[:_FEW].count()) if len(giving) > 1 else giving[0]
    return catalogue.subjects(_without_other_needs(rarest, had))


def discover(meanings: Meanings, asked: Discover, hidden: Hidden, *, shared_only: bool) -> FoundWords:
    """A rule whose needs or results are hidden is left out, since what could be said of it would be wrong."""
    catalogue = meanings.catalogue
    have = [meanings.cover(word) for word in asked.have]
    want = [meanings.cover(word, upward=False) for word in asked.want]
    found = []
    for rule in _candidates(catalogue, have, want):
        wanted = [Cover(each.same, each.fit.union(rule.gives)) if OWL_THING in each.same else each for each in want]
        how = match(Service(rule.needs, rule.gives), have, wanted)
        is_offered = not hidden.hides(rule.face) and (rule.is_shared or not shared_only)
        if how and is_offered and asked.kind in (None, kind_of(catalogue, rule)):
            found.append((how, rule))
    found.sort(key=lambda pair: (pair[0], pair[1].iri))
    catalogue.describe(iri for _, rule in found[:MOST_OFFERS] for iri in rule.face)
    listed = [_listed(catalogue, rule, kind_of(catalogue, rule), how.value) for how, rule in found[:MOST_OFFERS]]
    return FoundWords(listed, len(found) <= MOST_OFFERS and not meanings.classification.gaps)


def search(catalogue: EventCatalogue, asked: Search, hidden: Hidden, *, shared_only: bool) -> FoundWords:
    """Each word that is asked for starts a word of the label or of the definition."""
    found, wanted = [], words(asked.text)
    for page in catalogue.using(v.DOES if asked.kind == "rule" else v.KIND):
        its_words = words(f"{catalogue.label(page.iri)} {page.definition}")
        is_offered = not hidden.hides(page.face) and (page.is_shared or not shared_only)
        is_of_kind = asked.kind == "rule" or asked.kind in page.said[v.KIND]
        if is_offered and is_of_kind and all(any(each.startswith(word) for each in its_words) for word in wanted):
            found.append(page)
    found.sort(key=lambda page: catalogue.label(page.iri).casefold())
    listed = [
        _listed(catalogue, page, kind_of(catalogue, page) if asked.kind == "rule" else asked.kind)
        for page in found[:MOST_OFFERS]
    ]
    return FoundWords(listed, len(found) <= MOST_OFFERS)


def kind_of(catalogue: EventCatalogue, rule: Description) -> str:
    """One that only says what it needs and gives, or whose text can't be used, is a "service"."""
    with suppress(InputError):
        return catalogue.program(rule).kind
    return "service"


def _listed(catalogue: EventCatalogue, page: Description, kind: str, how: str = "") -> Listed:
    needs, gives = (tuple((iri, catalogue.label(iri)) for iri in side) for side in (page.needs, page.gives))
    return Listed(page.iri, catalogue.label(page.iri), kind, page.definition[:500], needs, gives, how)  # type: ignore[arg-type]
