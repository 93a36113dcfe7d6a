"""What loading needs to know of packages whose axioms are not all in this site's pages, or may not be read there."""

import re
from collections.abc import Collection, Iterable, Sequence

from packages_app.access.gate import Gate
from packages_app.access.graph import PackageGraph
from packages_app.content.mentions import terms_in
from packages_app.models import Ontology, Origin, PageVersion, StandIn, key_of
from packages_app.reasoning.federation.sealed import OwnerChannel
from reasoner import owl
from reasoner.distributed import Party, SealedReasoner
from reasoner.limits import Budget
from reasoner.services.results import Gap, GapKind


def sealed_in(graph: PackageGraph, origin: Origin, packages: Iterable[int]) -> list[int]:
    """Those of the packages whose axioms aren't loaded. A sealed package of this site reads its own."""
    own = None if isinstance(origin, Ontology) or origin.site_id else origin.pk
    return [pk for pk in packages if graph.packages[pk].sealed and pk != own]


class Owners:
    """The sealed packages that one reasoner consults."""

    def __init__(self, graph: PackageGraph, packages: Sequence[int], budget: Budget) -> None:
        self._channels = [OwnerChannel(graph, graph.packages[pk], budget) for pk in packages]
        self.parties = [
            Party(f"the sealed package {_mention(each.package.pk)}", each, each.seal.aliases if each.seal else None)
            for each in self._channels
        ]
        # The package for each axiom that stands for all of an owner's axioms in an explanation.
        self.markers = {party.marker: pk for party, pk in zip(self.parties, packages, strict=True)}

    def reasoner(self, axioms: Iterable[owl.Axiom], gaps: Iterable[Gap]) -> SealedReasoner:
        return SealedReasoner(axioms, self.parties, gaps=gaps)

    @property
    def messages(self) -> int:
        return sum(channel.sent for channel in self._channels)


def gaps(graph: PackageGraph, packages: Iterable[int], about: Iterable[owl.Value] | None) -> list[Gap]:
    """What the stand-ins among the packages lack, for questions on the terms in `about` or, with None, on all."""
    remote = [pk for pk in packages if graph.packages[pk].site_id]
    if not remote:
        return []
    keys = None if about is None else set(map(key_of, terms_in(*about)))
    reasons = []
    for stand_in in StandIn.objects.filter(pk__in=remote).order_by("pk"):
        title = f"the package {_mention(stand_in.pk)} of a paired site"
        if stand_in.trouble:
            reasons.append(f"{title} {stand_in.trouble}")
        elif not (stand_in.whole or graph.packages[stand_in.pk].sealed or _covers(stand_in, keys)):
            reasons.append(f"{title} has been fetched only in part")
        if stand_in.lacks_imports:
            reasons.append(f"{title} imports a package that this site can't have")
    return [Gap(GapKind.MISSING_IMPORT, reason) for reason in reasons]


def known_to(stand_in: StandIn, keys: Collection[int]) -> set[int]:
    pages = PageVersion.objects.live().filter(package__within=[stand_in.pk], key__among=keys)
    return {*pages.values_list("key", flat=True), *(key for key in stand_in.borrowed if key in keys)}


def _covers(stand_in: StandIn, keys: set[int] | None) -> bool:
    return keys is not None and stand_in.covered is not None and known_to(stand_in, keys).issubset(stand_in.covered)


def _mention(package: int) -> str:
    """Results are stored for all viewers, so a package's name is filled in when one is shown."""
    return f"\N{OBJECT REPLACEMENT CHARACTER}{package}"


def with_names(reason: str, gate: Gate) -> str:
    def name(found: re.Match[str]) -> str:
        package = gate.graph.packages.get(int(found[1]))
        return package.name if package and gate.may_read(package) else "(one that you may not read)"

    return re.sub("\N{OBJECT REPLACEMENT CHARACTER}([0-9]{1,18})", name, reason)
