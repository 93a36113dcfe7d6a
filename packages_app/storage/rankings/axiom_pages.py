"""The pages on which to look for axioms that are given by their IRIs."""

import re
from collections.abc import Collection

from django.db.models import QuerySet

from packages_app.models import Mention, PageVersion, Use, key_of
from packages_app.storage.terms.mentions import uses_with
from reasoner.owl.vocabulary import WIKINT_AXIOM

_FROM_CONTENT = re.compile(re.escape(WIKINT_AXIOM) + "([0-9a-f]{16})[0-9a-f]{24}")


def pages_with_axioms(packages: Collection[int], iris: Collection[str], at: int | None = None) -> QuerySet[PageVersion]:
    """A `wikint:id` is among a page's mentions. An IRI made from content starts with the key of a term on the page."""
    anchors = {
        int.from_bytes(bytes.fromhex(match[1]), signed=True) for iri in iris if (match := _FROM_CONTENT.fullmatch(iri))
    }
    keys = set(map(key_of, iris))
    ids = (
        PageVersion.objects.filter(key__among=anchors | keys)
        .values("pk")
        .union(
            Mention.objects.filter(key__among=keys).values("version"),
            Mention.objects.filter(key__among=anchors, uses__in=uses_with(Use.SHARED)).values("version"),
            all=True,
        )
    )
    return PageVersion.objects.live(at).filter(pk__in=ids, package__within=list(packages))
