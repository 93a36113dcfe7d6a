"""The pages on which to look for axioms that are given by their IRIs."""

import re
from collections.abc import Collection
from typing import Any

from packages_app.models import Mention, PageVersion, Use, key_of
from packages_app.models.prepared import LATEST, Prepared
from packages_app.storage.terms.mentions import uses_with
from reasoner.owl.vocabulary import WIKINT_AXIOM

_FROM_CONTENT = re.compile(re.escape(WIKINT_AXIOM) + "([0-9a-f]{16})[0-9a-f]{24}")


@Prepared
def _versions(packages: Any, at: Any, keys: Any, anchors: Any, both: Any) -> Any:
    ids = (
        PageVersion.objects.filter(key__among=both)
        .values("pk")
        .union(
            Mention.objects.filter(key__among=keys).values("version"),
            Mention.objects.filter(key__among=anchors, uses__in=uses_with(Use.SHARED)).values("version"),
            all=True,
        )
    )
    return PageVersion.objects.live(at).filter(pk__in=ids, package__within=packages).values_list("pk")


def pages_with_axioms(packages: Collection[int], iris: Collection[str], at: int | None = None) -> list[int]:
    """The ids of their versions.

    A `wikint:id` is among a page's mentions. An IRI made from content starts with the key of a term on the page.
    """
    anchors = {
        int.from_bytes(bytes.fromhex(match[1]), signed=True) for iri in iris if (match := _FROM_CONTENT.fullmatch(iri))
    }
    keys = set(map(key_of, iris))
    return _versions.flat(packages, LATEST if at is None else at, keys, anchors, anchors | keys) if iris else []
