"""The terms that a picker offers for a property whose values must be of a class."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.summary import fold, summarise
from packages_app.models import Mention, Name, Package, Use, key_of
from packages_app.reading.terms.entries import term_pages
from packages_app.reading.terms.terms import Term, describe

MOST_CLASSES = 5000


def members_called(
    gate: Gate, package: Package, of: str, text: str, limit: int, inferred: Collection[str] = ()
) -> list[Term]:
    """Stated members of the class or of one below it, and the `inferred` ones, with the text in a name."""
    scope = gate.scope(package)
    pages = term_pages(gate, scope.shown).exclude(key__among=scope.hidden.keys)

    def using(keys: set[int], use: Use) -> Any:
        uses = [each for each in range(2 ** len(Use)) if each & use]
        return Mention.objects.filter(key__among=keys, uses__in=uses).values("version")

    classes = level = {key_of(of)} - scope.hidden.keys
    while level and len(classes) < MOST_CLASSES:
        level = set(pages.filter(pk__in=using(level, Use.PARENT)).values_list("key", flat=True)) - classes
        classes = classes | level
    found = pages.filter(
        Q(pk__in=using(classes, Use.TYPE)) | Q(key__among=set(map(key_of, inferred))), deprecated=False
    )
    if text.strip():
        found = found.filter(pk__in=Name.objects.filter(folded__contains=fold(text)).values("version"))
    # The indexes also hold what hidden lines say.
    iris = [
        page.iri
        for page in restrict(gate, found.order_by("sort_name")[: 2 * limit], scope)
        if page.iri in inferred
        or not classes.isdisjoint(map(key_of, summarise(page.iri, page.lines).used_as(Use.TYPE)))
    ]
    terms = describe(gate, package, iris)
    return [terms[iri] for iri in dict.fromkeys(iris)][:limit]
