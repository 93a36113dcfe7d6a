"""The pages that the report's rules need for some terms, found through the indexes."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from django.db.models import F, QuerySet

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.lines import Line
from packages_app.content.mentions import terms_in
from packages_app.content.summary import fold, words
from packages_app.models import PACKAGE_PAGE, Kind, Link, Mention, Name, Origin, PageVersion, key_of
from packages_app.models.prepared import LATEST, Prepared
from packages_app.reading.projects.checks import checked_scope
from packages_app.reading.report.concepts import ConceptReach
from packages_app.storage.pages.store import Stored, containing
from packages_app.storage.search.word_index import CANDIDATES, with_words
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import is_built_in
from reasoner.report import Facts, Row, Rule, rows_of, skos_rules
from reasoner.report.properties import BEARING
from reasoner.report.vocabulary import DEFINITION, DEFINITIONS, SUBSETS, SYNONYM_TYPES

# By term and package: lines that count in the place of the stored page's.
Changes = Mapping[str, Mapping[int, Sequence[Line]]]

# Beyond so many terms, reading every page is about as quick as finding the right ones.
MOST_TERMS = 3000
_MOST_WORDS = 12
_NEEDS_ESCAPING = re.compile(r'[^ -~]|["\\]')


def _live(at: int, packages: Collection[int]) -> QuerySet[PageVersion]:
    return PageVersion.objects.live(at).filter(package__within=packages)


def _iris_of(versions: QuerySet[PageVersion], hidden: Collection[int]) -> QuerySet[PageVersion, Any]:
    return versions.exclude(key__within=hidden).values_list("page__iri").distinct()


_of_keys = Prepared(lambda at, packages, keys: _live(at, packages).filter(key__among=keys).values_list("pk"))
_with_ids = Prepared(lambda at, packages, hidden, ids: _iris_of(_live(at, packages).filter(pk__among=ids), hidden))


@Prepared
def _called(at: int, packages: list[int], hidden: list[int], folded: list[str]) -> QuerySet[PageVersion, Any]:
    named = Name.objects.filter(folded__among=folded).values("version")
    return _iris_of(_live(at, packages).filter(pk__in=named), hidden)


@Prepared
def _naming(at: int, packages: list[int], hidden: list[int], keys: list[int]) -> QuerySet[PageVersion, Any]:
    naming = Mention.objects.filter(key__among=keys).values("version")
    return _iris_of(_live(at, packages).filter(pk__in=naming), hidden)[: MOST_TERMS + 1]


class Excerpt:
    """It reads each page once, and only what the viewer may see. The origin's own packages are the ones checked."""

    def __init__(self, gate: Gate, origin: Origin, rules: Sequence[Rule], at: int | None = None) -> None:
        self.gate, self.scope, self.rules = gate, checked_scope(gate, origin), rules
        self._at = LATEST if at is None else at
        self._name = gate.graph.packages[self.scope.roots[0]].iri
        self._pages: dict[str, dict[int, Sequence[Line]]] = defaultdict(dict)
        self._is_whole = False
        self._sharing: dict[tuple[str, str], set[str]] = {}
        names, of_skos = {rule.name for rule in rules}, {rule.name for rule in skos_rules.RULES}
        self._needs_concepts = not names.isdisjoint(of_skos)
        self._compares_texts = any(name.startswith("duplicate_") for name in names - of_skos)
        self._compares_definitions = "duplicate_definition" in names
        self._needs_properties = any(name.startswith("owl2_") for name in names)

    def pages_of(self, terms: Collection[str], changes: Changes) -> dict[str, dict[int, Sequence[Line]]]:
        self._load(terms)
        return {term: {**self._pages.get(term, {}), **changes.get(term, {})} for term in terms}

    def rows(self, terms: Collection[str] | None, changes: Changes) -> list[Row]:
        """Of those terms, or of all."""
        if terms is None:
            self._load_all()
            return rows_of(self._facts({*self._pages, *changes}, changes), self.rules)
        named = terms_in(
            *(line for page in self.pages_of(terms, changes).values() for ls in page.values() for line in ls)
        )
        needed = {*terms, *named, *changes, SUBSETS, SYNONYM_TYPES, *self._properties()}
        needed |= self._with_texts(self._texts(self._facts(terms, changes), terms))
        if self._needs_concepts:
            needed |= self._concepts(changes.keys(), changes).needed(terms)
        return rows_of(self._facts(needed, changes), self.rules, sorted(terms))

    def affected(self, one: Changes, other: Changes) -> set[str] | None:
        """The terms whose rows may differ between the two states. None stands for all."""
        touched = {term for term in {*one, *other} if one.get(term) != other.get(term)}
        if len(touched) > MOST_TERMS:
            return None
        first, second = self._facts(touched, one), self._facts(touched, other)
        reshaped = {term for term in touched if term and first[term].outline() != second[term].outline()}
        old, new = self._texts(first, touched), self._texts(second, touched)
        found = touched | self._with_texts(old ^ new)
        if self._needs_properties and self._property_axioms(touched, one) != self._property_axioms(touched, other):
            found |= self._properties() | one.keys() | other.keys()
            before, after = (self._facts(found, state).properties for state in (one, other))
            reshaped |= before.not_simple ^ after.not_simple
            reshaped |= before.definitions.keys() ^ after.definitions.keys()
        if self._needs_concepts:
            was, now = (set(self._claims(touched, state)) for state in (one, other))
            found |= self._concepts({*one, *other}, one, other).affected(was ^ now, MOST_TERMS)
        # The index doesn't hold who names OWL's own terms.
        if any(map(is_built_in, reshaped)):
            return None
        if reshaped:
            found |= self._found_by(_naming, set(map(key_of, reshaped)))
        # The indexes know only the stored pages.
        found |= one.keys() | other.keys()
        return found if len(found) <= MOST_TERMS else None

    def _facts(self, terms: Collection[str], changes: Changes) -> Facts:
        facts, roots = Facts(self._name), self.scope.roots
        for term, pages in self.pages_of(terms, changes).items():
            for package, lines in sorted(pages.items()):
                header = [each for each in lines if isinstance(each, owl.Annotation)] if package == roots[0] else []
                said = [each for each in lines if isinstance(each, owl.Axiom | owl.Triple)]
                facts.add([*header, *said], imported=package not in roots, term=term)
        return facts

    def _claims(self, terms: Collection[str], *states: Changes) -> list[skos.Claim]:
        pages = [page for state in states for page in self.pages_of(terms, state).values()]
        return skos.claims_of(line for page in pages for lines in page.values() for line in lines)

    def _concepts(self, changed: Collection[str], *states: Changes) -> ConceptReach:
        return ConceptReach(changed, lambda terms: self._claims(terms, *states), self._leading_to, self._called)

    def _leading_to(self, terms: Collection[str], properties: Collection[str], most: int | None) -> set[str]:
        """Up to `most` for each term."""
        links = Link.objects.filter(relation__among=map(key_of, properties), target__among=map(key_of, terms))
        stored = self._stored().filter(pk__in=links.values("version"))
        if most is None:
            return self._iris(stored)
        visible = set(stored.exclude(key__among=self.scope.hidden.keys).values_list("pk", flat=True))
        by_target: dict[int, list[int]] = defaultdict(list)
        for version, target in links.values_list("version", "target") if visible else ():
            by_target[target] += [version] * (version in visible)
        chosen = [version for versions in by_target.values() for version in versions[:most]]
        return self._iris(self._stored().filter(pk__among=chosen)) if chosen else set()

    def _called(self, texts: Iterable[str]) -> set[str]:
        return self._found_by(_called, set(map(fold, texts)))

    def _property_axioms(self, terms: Collection[str], changes: Changes) -> set[Line]:
        pages = self.pages_of(terms, changes).values()
        return {line for page in pages for lines in page.values() for line in lines if type(line) in BEARING}

    def _texts(self, facts: Facts, terms: Iterable[str]) -> set[tuple[str, owl.Literal, object]]:
        """Each with its property, and with all else that decides whether another term's text clashes with it."""
        return {
            (said.property, text, (term, said.line, facts[term].deprecated))
            for term in (terms if self._compares_texts else ())
            for said, text in facts[term].texts()
            if self._compares_definitions or said.property not in DEFINITIONS
        }

    def _with_texts(self, texts: Iterable[tuple[str, owl.Literal, object]]) -> set[str]:
        """The terms whose stored pages may have one of them."""
        texts = list(texts)
        found = self._called(text.lexical for prop, text, _ in texts if prop not in DEFINITIONS)
        for key in {(prop, text.lexical) for prop, text, _ in texts if prop in DEFINITIONS}:
            if key not in self._sharing:
                self._sharing[key] = self._defined_as(*key)
            found |= self._sharing[key]
        return found

    def _defined_as(self, prop: str, text: str) -> set[str]:
        telling = sorted(set(words(text)), key=lambda word: (-len(word), word))[:_MOST_WORDS]
        if prop == DEFINITION and telling:
            ids = with_words(self.scope.shown, [{word} for word in telling], "", names_only=False)
            if len(ids) < CANDIDATES:
                return self._found_by(_with_ids, ids)
        # No index has elucidations, or tells apart texts of only common words. A stored line escapes some characters.
        pieces = _NEEDS_ESCAPING.split(text)
        piece = f'"{text}"' if len(pieces) == 1 else max(pieces, key=len)
        using = Mention.objects.filter(key=key_of(prop)).values("version")
        return self._found_by(_with_ids, containing(self._stored().filter(pk__in=using), piece))

    def _properties(self) -> set[str]:
        if not self._needs_properties:
            return set()
        fitting = self._stored().alias(fits=F("kinds").bitand(int(Kind.OBJECT_PROPERTY | Kind.DATATYPE)))
        return self._iris(fitting.filter(fits__gt=0)) | {PACKAGE_PAGE}

    def _stored(self) -> QuerySet[PageVersion]:
        """Hidden terms are left out by `_iris` and `_take`."""
        return _live(self._at, self.scope.shown)

    def _iris(self, versions: QuerySet[PageVersion]) -> set[str]:
        return set(_iris_of(versions, self.scope.hidden.keys).values_list("page__iri", flat=True))

    def _found_by(self, query: Prepared, wanted: Collection[int] | Collection[str]) -> set[str]:
        return set(query.flat(self._at, self.scope.shown, self.scope.hidden.keys, wanted)) if wanted else set()

    def _load(self, terms: Collection[str]) -> None:
        if not self._is_whole and (wanted := [term for term in terms if term not in self._pages]):
            self._pages.update({term: {} for term in wanted})
            self._take(Stored.stream_ids(_of_keys.flat(self._at, self.scope.shown, set(map(key_of, wanted)))))

    def _load_all(self) -> None:
        if not self._is_whole:
            self._take(Stored.stream(self._stored()))
            self._is_whole = True

    def _take(self, pages: Iterable[Stored]) -> None:
        for page in restrict(self.gate, pages, self.scope):
            self._pages[page.iri][page.package] = page.lines
