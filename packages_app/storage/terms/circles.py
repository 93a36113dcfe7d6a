"""The stated parents that form circles, by the index."""

from collections.abc import Sequence
from functools import lru_cache

from packages_app.models import Change, Package, Use
from packages_app.storage.terms.mentions import current_mentions, uses_with
from reasoner.owl.circles import circles


def circle_links(packages: Sequence[Package]) -> list[tuple[int, int]]:
    """Each as the keys of a child and its parent. It reads all parents, once for each state of the packages."""
    return _circle_links(tuple(package.pk for package in packages), state_of(packages))


def state_of(packages: Sequence[Package]) -> object:
    """It differs after each change to one of them."""
    newest = max((package.changed for package in packages), default=0)
    # The number of a change that was rolled back is given out again.
    time = Change.objects.filter(number=newest).values_list("revision__date_created", flat=True).first()
    return tuple(package.pk for package in packages), newest, time


@lru_cache(maxsize=64)
def _circle_links(packages: tuple[int, ...], _state: object) -> list[tuple[int, int]]:
    links = list(current_mentions(packages).filter(uses__in=uses_with(Use.PARENT)).values_list("version__key", "key"))
    circle_of = {key: number for number, circle in enumerate(circles(links)) for key in circle}
    return [(child, parent) for child, parent in links if circle_of.get(child, -1) == circle_of.get(parent)]
