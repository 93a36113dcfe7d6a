"""What a gate needs of the site, whoever asks. A process loads it once for each generation."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass

from packages_app.access.graph import PackageGraph
from packages_app.access.restrictions import Restrictions
from packages_app.models import Import, Package, generation, statements

# More than one, since a writer sees a generation that the readers beside it don't yet.
_MOST_CACHED = 4
_cached: dict[str, "SiteSnapshot"] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class SiteSnapshot:
    # None if it isn't known to be of one generation, and so can't be used again.
    generation: str | None
    graph: PackageGraph
    restrictions: Restrictions
    hiding_generation: str | None = None

    def copy(self, packages: Iterable[Package] = (), links: Iterable[Import] = ()) -> "SiteSnapshot":
        """With `Package` instances of its own, and with the packages and imports that a change is about to publish."""
        graph = self.graph.copy(packages, links)
        return SiteSnapshot(self.generation, graph, self.restrictions.over(graph))


def current(known: SiteSnapshot | None = None) -> SiteSnapshot:
    """The site as the calling thread's connection sees it now: `known` if that still holds, else a copy to keep."""
    mark = generation.current()
    if mark is None:
        return _load()
    if known is not None and known.generation == mark:
        return known
    if (found := _cached.get(mark)) is None:
        found = _load()
        if found.generation is not None:
            with _lock:
                _cached[found.generation] = found
                if len(_cached) > _MOST_CACHED:
                    del _cached[next(iter(_cached))]
    return found.copy()


def current_graph() -> PackageGraph:
    return current().graph


def _load() -> SiteSnapshot:
    graph, (mark, hiding) = PackageGraph.load()
    loaded = statements.latest()
    with _lock:
        known = [each.restrictions for each in _cached.values() if hiding and each.hiding_generation == hiding]
    restrictions = Restrictions(graph, known=known[0] if known else None)
    # If those took queries of their own, another process may have committed in between.
    is_whole = (loaded is not None and loaded.is_latest()) or mark == generation.current()
    return SiteSnapshot(mark if is_whole else None, graph, restrictions, hiding)
