"""How a package writes SKOS, going by what it holds."""

from functools import cached_property

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line
from packages_app.content.mentions import KIND_OF
from packages_app.content.thesauri import TYPE_OF
from packages_app.models import Kind, Package, key_of
from packages_app.reading.terms.terms import describe
from packages_app.reading.thesauri.links import seen
from packages_app.reading.thesauri.surroundings import pages_of
from packages_app.storage.terms.mentions import current_mentions
from packages_app.storage.thesauri.links import LinkRow, all_links
from reasoner import owl
from reasoner.owl import skos

_SAMPLE = 20
# What stands in for a property that isn't in use yet.
_LIKE = {skos.TOP_CONCEPT_OF: skos.BROADER, skos.HAS_TOP_CONCEPT: skos.NARROWER}


class Habits:
    """Of two ways to say a thing it takes both, unless one is more than twice as common."""

    def __init__(self, gate: Gate, package: Package) -> None:
        self._gate, self._package = gate, package
        self._rows: dict[str, list[LinkRow]] = {}
        self._kinds: dict[str, int] = {}
        self._counts: dict[str, int] = {}
        self._places: dict[str, tuple[bool, list[owl.IRI]]] = {}

    def spellings(self, claim: skos.Claim) -> list[skos.Claim]:
        """A link as the package would state it: as it is, from its other end, or both."""
        here, there = self._directions(claim.property)
        return [claim] * here + [claim.turned()] * there

    @cached_property
    def label_ways(self) -> tuple[bool, bool]:
        """Whether it writes plain labels, and whether SKOS-XL ones."""
        return _ways(self._pages_using(skos.PREF_LABEL), self._pages_using(skos.XL_OF[skos.PREF_LABEL]))

    @property
    def names_labels(self) -> bool:
        """Whether SKOS-XL labels have IRIs. Otherwise they are blank nodes."""
        return bool(self._links(skos.XL_OF[skos.PREF_LABEL]))

    @property
    def names_schemes(self) -> bool:
        """Whether concepts say which scheme they are in, as those of a new thesaurus do."""
        return bool(self._pages_using(skos.IN_SCHEME)) or not self._pages_using(skos.CONCEPT)

    def line(self, claim: skos.Claim, sources: tuple[owl.Annotation, ...] = ()) -> owl.Axiom:
        """An assertion if its property is known as an object or a data property, and else an annotation."""
        subject, name, value = claim
        kinds = self._kinds_of(name)
        if isinstance(value, owl.Literal):
            if kinds & Kind.DATA_PROPERTY:
                return owl.DataPropertyAssertion(
                    owl.DataProperty(name), _individual(subject), value, annotations=sources
                )
        elif kinds & Kind.OBJECT_PROPERTY:
            ends = _individual(subject), _individual(value)
            return owl.ObjectPropertyAssertion(owl.ObjectProperty(name), *ends, annotations=sources)
        return claim.as_annotation(sources)

    def first_lines(self, term: str, kind: Kind, label: str, parent: str = "", beside: str = "") -> list[Line]:
        """A new term of SKOS, in plain statements. `beside` is a concept or a scheme whose schemes it shares."""
        me = owl.IRI(term)
        claims = []
        if label:
            text = owl.Literal.tagged(label, conventions_of(self._package).language)
            claims.append(skos.Claim(me, skos.PREF_LABEL, text))
        is_scheme, schemes = self.schemes_of(beside or parent) if beside or parent else (False, [])
        if parent:
            name = skos.TOP_CONCEPT_OF if is_scheme and parent == (beside or parent) else skos.BROADER
            claims.append(skos.Claim(me, name, owl.IRI(parent)))
        claims += [skos.Claim(me, skos.IN_SCHEME, scheme) for scheme in schemes]
        return [owl.ClassAssertion(owl.Class(TYPE_OF[kind]), owl.NamedIndividual(term)), *map(self.line, claims)]

    def schemes_of(self, term: str) -> tuple[bool, list[owl.IRI]]:
        """Whether it is a scheme, and the schemes that a concept under it would say that it is in."""
        if term not in self._places:
            if Kind.SCHEME in describe(self._gate, self._package, [term])[term].kinds:
                self._places[term] = True, [owl.IRI(term)] * self.names_schemes
            else:
                claims = skos.claims_of(pages_of(self._gate, [self._package.pk], [term])[term])
                within = [value for _, name, value in claims if name == skos.IN_SCHEME and isinstance(value, owl.IRI)]
                self._places[term] = False, within
        return self._places[term]

    def _directions(self, name: str) -> tuple[bool, bool]:
        if name == skos.RELATED:
            if not (pairs := {(row.source, row.target) for row in self._links(name)}):
                return True, all(self._directions(skos.BROADER))
            return True, 2 * sum((target, source) in pairs for source, target in pairs) >= len(pairs)
        here, there = (len(self._links(each)) for each in (name, skos.INVERSE[name]))
        if not here and not there and (like := _LIKE.get(name)):
            return self._directions(like)
        return _ways(here, there)

    def _links(self, name: str) -> list[LinkRow]:
        if name not in self._rows:
            self._rows[name] = seen(self._gate, [self._package.pk], all_links([self._package.pk], [name]))
        return self._rows[name]

    def _pages_using(self, iri: str) -> int:
        if iri not in self._counts:
            using = current_mentions([self._package.pk]).filter(key=key_of(iri))
            self._counts[iri] = using.exclude(version__key__among=self._gate.hidden(self._package.pk).keys).count()
        return self._counts[iri]

    def _kinds_of(self, name: str) -> int:
        """As the property is declared, or else used."""
        if name not in self._kinds:
            shown = self._gate.scope(self._package).shown
            lines = pages_of(self._gate, shown, [name])[name]
            declared = {type(line.entity) for line in lines if isinstance(line, owl.Declaration)}
            kinds = sum(kind.value for entity, kind in KIND_OF.items() if entity in declared)
            for used in (
                () if kinds else current_mentions(shown).filter(key=key_of(name)).values_list("kinds")[:_SAMPLE]
            ):
                kinds |= used[0]
            self._kinds[name] = 0 if kinds & Kind.ANNOTATION_PROPERTY else kinds
        return self._kinds[name]


def _ways(first: int, second: int) -> tuple[bool, bool]:
    """With nothing to go by, the first."""
    return 2 * first >= second, second > 0 and 2 * second >= first


def _individual(resource: skos.Resource) -> owl.NamedIndividual | owl.AnonymousIndividual:
    return owl.NamedIndividual(resource.iri) if isinstance(resource, owl.IRI) else resource
