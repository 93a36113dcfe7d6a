"""IRIs for new terms, by the package's pattern. One that any linked package ever had is not given out."""

import uuid
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, partial
from itertools import chain, count, islice

from packages_app.access.gate import Gate
from packages_app.actions.commit.import_links import import_iri
from packages_app.actions.commit.transactions import writing
from packages_app.content.conventions import Conventions, IdRange, conventions_of
from packages_app.content.summary import storable
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Mention, Minted, Package, Page, Role, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.terms.id_ranges import own_ranges
from packages_app.storage.terms.numbers import LARGEST, highest_digits
from reasoner.sheets.minting import iris_from_label

MAX_AT_ONCE = 200_000
_OBO_DIGITS = 7
_with_pages = Prepared(
    lambda packages, keys: Page.objects.filter(package__among=packages, key__among=keys).values_list("key")
)
_named_in = Prepared(
    lambda packages, keys: (
        Mention.objects.filter(key__among=keys, version__package__within=packages).values_list("key").distinct()
    )
)


def mint_iris(gate: Gate, package: Package, labels: Sequence[str]) -> list[str]:
    """An IRI for each label, set aside so that nobody else gets it. A contributor may ask.

    A name that somebody was given and never used is offered to them again, so that a second try isn't `Dog_2`.
    """
    if len(labels) > MAX_AT_ONCE:
        raise Invalid(f"Up to {MAX_AT_ONCE:,} IRIs can be made at once.")
    with writing():
        iris = next_iris(gate, package, labels)
        Minted.objects.bulk_create(Minted(package=package, key=key_of(iri), iri=iri, user=gate.user) for iri in iris)
    return iris


def next_iris(gate: Gate, package: Package, labels: Sequence[str]) -> list[str]:
    """What `mint_iris` would give now, for a preview. Nothing is set aside."""
    package = gate.require(package, Role.CONTRIBUTOR)
    giver = gate.lead(package)
    prefix, pattern = prefix_of(giver), pattern_of(giver)
    if pattern == "uuid":
        return [f"{prefix}{uuid.uuid4()}" for _ in labels]
    family = gate.graph.family([package.pk])
    if pattern == "number":
        return _numbered(gate, family, giver, len(labels))
    return _named(gate, package, family, prefix, labels)


def prefix_of(package: Package) -> str:
    given = conventions_of(package).prefix or package.namespace or package.prefixes.get("")
    return given or import_iri(package).rstrip("#") + "#"


def pattern_of(package: Package) -> str:
    return conventions_of(package).pattern or ("number" if prefix_of(package).endswith("_") else "name")


def _named(gate: Gate, package: Package, family: list[int], prefix: str, labels: Sequence[str]) -> list[str]:
    # Labels that would give the same IRI share their offers.
    offers: dict[str, Iterator[str]] = {}
    waiting = {}
    for place, label in enumerate(labels):
        options = iris_from_label(prefix, storable(label))
        first = next(options)
        waiting[place] = offers.setdefault(first, chain([first], options))
    hidden = gate.hidden(package.pk)
    others = Minted.objects.filter(package__among=family).exclude(user=gate.user)
    given: dict[str, int] = {}
    while waiting:
        tried = {next(options): place for place, options in waiting.items()}
        # To pass over a hidden term would tell that it exists. The save is refused as for any unknown IRI there.
        used = _ever_used(family, hidden.visible(tried))
        used.update(others.filter(key__among=map(key_of, tried)).values_list("iri", flat=True))
        for iri, place in tried.items():
            if iri not in used and iri not in given:
                given[iri] = place
                del waiting[place]
    return sorted(given, key=given.__getitem__)


def _numbered(gate: Gate, family: list[int], giver: Package, wanted: int) -> list[str]:
    conventions, prefix = conventions_of(giver), prefix_of(giver)
    own = own_ranges(gate, conventions)
    if conventions.ranges_only and not own:
        raise Forbidden(
            f"{'You have' if gate.user else 'The command line has'} no range of IDs in {giver.name}. "
            "A manager can allot one under Settings → Conventions."
        )
    highest = cache(partial(highest_digits, family, prefix))
    digits = conventions.digits or len(highest(0, LARGEST)) or _OBO_DIGITS
    numbers = _free_numbers(own, conventions, highest)
    found: list[str] = []
    while len(found) < wanted:
        tried = [f"{prefix}{number:0{digits}}" for number in islice(numbers, wanted - len(found))]
        if not tried:
            spans = ", ".join(f"{each.low} to {each.high}" for each in own)
            left = f"has only {len(found):,} left for {wanted:,} terms" if found else "is used up"
            raise Forbidden(f"Your range of IDs ({spans}) {left}. Ask a manager of {giver.name} for another.")
        used = _ever_used(family, tried)
        found += [iri for iri in tried if iri not in used]
    return found


def highest_number(gate: Gate, package: Package) -> int:
    """Of those that were ever used, proposed or given out."""
    return int(highest_digits(gate.graph.family([package.pk]), prefix_of(package)) or 0)


def _free_numbers(
    own: Sequence[IdRange], conventions: Conventions, highest: Callable[[int, int], str]
) -> Iterator[int]:
    """Always above the highest in use, since a gap may be a term that was removed before the file came here."""
    ranges = sorted(conventions.ranges, key=lambda each: each.low)
    if own:
        for each in own:
            yield from range(max(int(highest(each.low, each.high) or 0) + 1, each.low), each.high + 1)
        return
    outside = int(highest(0, LARGEST) or 0)
    for each in reversed(ranges):
        if each.low <= outside <= each.high:
            outside = int(highest(0, each.low - 1) or 0)
    start = outside + 1
    for each in ranges:
        yield from range(start, each.low)
        start = max(start, each.high + 1)
    yield from count(start)


def _ever_used(family: list[int], iris: Collection[str]) -> set[str]:
    by_key = {key_of(iri): iri for iri in iris}
    keys = set(_with_pages.flat(family, by_key))
    return {by_key[key] for key in keys.union(_named_in.flat(family, by_key.keys() - keys))}


def ever_used(gate: Gate, package: Package, iri: str) -> bool:
    return iri not in gate.hidden(package.pk) and bool(_ever_used(gate.graph.family([package.pk]), [iri]))
