"""What a picker offers: the terms that the package already uses before any other."""

from collections.abc import Collection
from dataclasses import replace

from django.db.models import Count, Exists, F, Max, OuterRef, Q, QuerySet

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.mentions import terms_in
from packages_app.content.relation_names import RELATION_NAMES
from packages_app.content.summary import fold, words
from packages_app.models import Kind, Mention, Package, PageVersion, key_of
from packages_app.reading.borrowing.copies import lenders
from packages_app.reading.search.search import Hit, iris_meant, search, search_among
from packages_app.reading.terms.entries import naming_hidden_terms, term_pages
from packages_app.reading.terms.terms import describe_in
from reasoner.owl.vocabulary import OBO

PROPERTIES = Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY
# The properties that a package uses most are judged by this many of its newest pages.
_PAGES_SAMPLED = 2000


def terms_to_pick(gate: Gate, package: Package, text: str, kind: Kind | None, limit: int) -> list[Hit]:
    """Terms that the package may use. Those in use come first, and leave room for one with just the name typed."""
    uses = _Uses(gate, package)
    if not text:
        return uses.commonest_properties(limit) if kind == PROPERTIES else []
    hits = used = search(gate, text, package, kind, limit, with_prose=False)
    if not set(uses.shown) <= set(uses.own):
        in_use = Q(package__within=uses.own) | Q(Exists(uses.mentions.filter(key=OuterRef("key"))))
        used = search_among(gate, text, uses.shown, [], kind, limit, with_prose=False, among=in_use)
    used = [*uses.unlabelled(text, kind, limit), *used]
    hits, in_use_iris = [*used, *hits], {hit.term.iri for hit in used}
    first = {hit.term.iri: hit for hit in reversed(hits)}
    hits = [first[iri] for iri in dict.fromkeys(hit.term.iri for hit in hits) if not first[iri].term.deprecated]
    if not all(hit.is_near for hit in hits):
        hits = [hit for hit in hits if not hit.is_near]
    hits = sorted(hits, key=lambda hit: fold(hit.term.shown) != fold(text))[:limit]
    return sorted(hits, key=lambda hit: hit.term.iri not in in_use_iris)


class _Uses:
    """The terms that a package's own files name, on pages of which the viewer may see all."""

    def __init__(self, gate: Gate, package: Package) -> None:
        self.gate, self.package, self.scope = gate, package, gate.scope(package)
        self.shown = self.scope.shown
        self.own = [pk for pk in gate.graph.own_files(package.pk) if pk in self.shown]
        self.pages = term_pages(gate, self.own)
        if (suspects := naming_hidden_terms(gate, [package.pk, *self.own])) is not None:
            self.pages = self.pages.exclude(pk__in=suspects)

    @property
    def mentions(self) -> QuerySet[Mention]:
        return Mention.objects.filter(Exists(self.pages.filter(pk=OuterRef("version"))))

    def commonest_properties(self, limit: int) -> list[Hit]:
        sample = list(self.pages.order_by("-pk").values_list("pk", flat=True)[:_PAGES_SAMPLED])
        named = Mention.objects.filter(version__among=sample).alias(fits=F("kinds").bitand(int(PROPERTIES)))
        counted = named.filter(fits__gt=0).values_list("key").annotate(uses=Count("*"), example=Max("version"))
        rows = list(counted.order_by("-uses", "key")[:limit])
        # The index holds keys, so the IRIs come from a page that names each.
        examples = restrict(self.gate, PageVersion.objects.filter(pk__among=[row[2] for row in rows]), self.scope)
        found = {key_of(iri): (iri, kinds) for page in examples for iri, kinds in terms_in(*page.lines).items()}
        hits = self._hits(dict(found[row[0]] for row in rows if row[0] in found), {})
        return [hit for hit in hits if not hit.term.deprecated]

    def unlabelled(self, text: str, kind: Kind | None, limit: int) -> list[Hit]:
        """Those that are in use but have no label here, as when an import is missing.

        They are found by their ID, by the label that another package of the site has for them, or by a usual name.
        """
        others = [each.pk for each in lenders(self.gate, self.package)]
        in_use = Q(Exists(self.mentions.filter(key=OuterRef("key"))))
        elsewhere = search_among(self.gate, text, others, [], kind, limit, with_prose=False, among=in_use)
        start = " " + " ".join(words(text))
        names = {iri: name for iri, name in RELATION_NAMES.items() if start.strip() and start in f" {name}"}
        names |= {hit.term.iri: hit.term.shown for hit in elsewhere if not (hit.is_near or hit.term.deprecated)}
        kinds = self._kinds([*names, *iris_meant(self.gate, self.shown, text), OBO + text])
        fitting = {iri: kinds[iri] for iri in kinds if not kind or kinds[iri] & kind}
        hits = [hit for hit in self._hits(fitting, names) if hit.is_unlabelled]
        return sorted(hits, key=lambda hit: (len(hit.term.label), hit.term.iri))

    def _kinds(self, iris: Collection[str]) -> dict[str, int]:
        by_key, found = {key_of(iri): iri for iri in self.scope.hidden.visible(iris)}, dict[str, int]()
        for key, kinds in self.mentions.filter(key__among=by_key).values_list("key", "kinds").distinct():
            found[by_key[key]] = found.get(by_key[key], 0) | kinds
        return found

    def _hits(self, kinds: dict[str, int], names: dict[str, str]) -> list[Hit]:
        hits = []
        for iri, term in describe_in(self.gate, self.shown, kinds, self.package).items():
            if not term.labelled:
                name = names.get(iri) or RELATION_NAMES.get(iri)
                term = replace(term, label=name or term.label, labelled=bool(name), kinds=term.kinds | kinds[iri])
                hits.append(Hit(term, term.package or self.package, "", is_unlabelled=True))
            else:
                hits.append(Hit(term, term.package or self.package, ""))
        return hits
