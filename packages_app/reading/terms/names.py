"""The names of the wiki's terms, for the script's reader and writer."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line
from packages_app.content.mentions import KIND_OF, terms_in
from packages_app.content.relation_names import RELATION_NAMES
from packages_app.content.summary import exact_names, fold, summarise
from packages_app.models import Kind, Name, Origin, Package, PageVersion, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.search.search import called_like
from packages_app.reading.terms.entries import IndexEntry, entries, entries_with_ids, with_owners
from packages_app.reading.terms.terms import Term, describe_in
from packages_app.reading.terms.usage import out_of_reach
from packages_app.storage.terms.mentions import mentioned
from reasoner import owl
from reasoner.owl.vocabulary import is_built_in
from reasoner.syntax import names

# Far more than one edit brings, and fewer than a query may have as parameters.
_MOST_LABELS = 900
_RELATIONS = {name: iri for iri, name in RELATION_NAMES.items()}
_versions_called = Prepared(
    lambda folded, keys: Name.objects.filter(folded__among=folded, key__among=keys, version__until=None).values_list(
        "version", "key"
    )
)


class WikiNames:
    """Implements `reasoner.syntax.names.Names` for one viewer in one package or ontology.

    For showing, it knows the terms of all linked packages. With `editing`, it knows just those that may be used there.
    """

    def __init__(self, gate: Gate, origin: Origin, *, editing: bool = False) -> None:
        self.gate, self._origin, self._editing = gate, origin, editing
        self._scope = gate.scope(origin)
        self._packages = self._scope.shown if editing else self._scope.linked
        roots = [gate.graph.packages[pk] for pk in self._scope.roots]
        self._near = roots[0] if roots else None
        lenders = [gate.graph.packages[pk] for pk in reversed(self._scope.shown)]
        self.prefixes: dict[str, str] = {name: iri for lender in lenders for name, iri in lender.prefixes.items()}
        self._terms: dict[str, Term] = {}
        self._kinds_in_use: dict[str, int] = {}
        self._called: dict[str, list[str]] = {}
        self._former: set[str] = set()

    def preload(self, values: Iterable[owl.Value], iris: Iterable[str] = ()) -> "WikiNames":
        """Looks up all that rendering the values needs, so that it takes no more queries."""
        wanted = [*terms_in(*values), *iris]
        self._load(wanted)
        # Only a script must know who else has a name.
        if self._editing:
            self._look_up({name for iri in wanted for name in (self._terms[iri].label, names.local_name(iri))})
        return self

    def foresee(self, pages: Iterable[tuple[Package, str, Sequence[Line]]]) -> None:
        """Knows the terms that a change is about to bring in, by the lines that it adds to their pages."""
        coming = [(package, iri, lines) for package, iri, lines in pages if iri and lines]
        self._load(iri for _, iri, _ in coming)
        for package, iri, lines in coming:
            if self._terms[iri].package is None:
                summary, bare = summarise(iri, lines, conventions_of(package)), self._terms[iri]
                label, kinds = summary.label or bare.label, Kind(summary.kinds)
                self._terms[iri] = Term(iri, label, bare.compact_id, kinds, package, labelled=bool(summary.label))

    def recall(self, former: Iterable[Term]) -> "WikiNames":
        """Reads the names of terms that have gone out of use as they were when a text was begun."""
        for term in former:
            self._look_up([local := names.local_name(term.iri)])
            self._called[local] = self._called[local] or [term.iri]
            self._terms[term.iri], self._called[term.label] = term, [term.iri]
            self._former.add(term.iri)
        return self

    def passed_on(self, givers: Collection[str], takers: Collection[str]) -> list[tuple[Term, Term]]:
        """Each of `givers` with those of `takers` that are now called as it once was."""
        self._load([*givers, *takers])
        labelled = [self._terms[iri] for iri in takers if self._terms[iri].labelled]
        if not (givers and labelled):
            return []
        past = PageVersion.objects.published().filter(package__within=self._packages, key__among=map(key_of, givers))
        past = past.filter(label__in=[term.label for term in labelled[:_MOST_LABELS]])
        had = {(page.iri, page.label) for page in entries(self.gate, past)}
        pairs = ((self._terms[iri], taker) for iri, label in sorted(had) for taker in labelled if taker.label == label)
        return [(giver, taker) for giver, taker in pairs if giver.label != taker.label]

    def term(self, iri: str) -> Term:
        self._load([iri])
        return self._terms[iri]

    def describe(self, iris: Collection[str]) -> dict[str, names.Term]:
        self._load(iris)
        return {iri: self._plain(iri) for iri in iris if self._terms[iri].package or iri in self._kinds_in_use}

    def find(self, names: Collection[str]) -> dict[str, list[names.Term]]:
        self._look_up(names)
        found = {name: [self._plain(iri) for iri in self._called[name]] for name in names if self._called[name]}
        # Pages show a relation that has no label by its usual name, so that can be typed too.
        usual = {_RELATIONS[name]: name for name in names if name in _RELATIONS and name not in found}
        return found | {usual[iri]: [term] for iri, term in self.describe(usual).items() if not term.label}

    def suggest(self, name: str) -> list[str]:
        return names.closest(name, called_like(self.gate, self._packages, name, self._scope.hidden))

    def forbidden(self, iris: Collection[str]) -> set[str]:
        return out_of_reach(self.gate, self._origin, set(iris) - self._former) if self._editing else set()

    def _plain(self, iri: str) -> names.Term:
        term = self._terms[iri]
        kinds = term.kinds | self._kinds_in_use.get(iri, 0)
        entities = frozenset(entity for entity, kind in KIND_OF.items() if kinds & kind)
        return names.Term(iri, entities, term.label if term.labelled else "")

    def _load(self, iris: Iterable[str]) -> None:
        missing = [iri for iri in iris if iri not in self._terms]
        if not missing:
            return
        self._terms |= describe_in(self.gate, self._packages, missing, self._near)
        if self._editing:
            undeclared = {key_of(iri): iri for iri in missing if not self._terms[iri].kinds and not is_built_in(iri)}
            in_use = ((undeclared[key], kinds) for key, kinds in mentioned(self._packages, undeclared).items())
            self._kinds_in_use.update(self._scope.hidden.visible(in_use))

    @cached_property
    def _proposed(self) -> list[IndexEntry]:
        overlay = overlay_of(self.gate)
        return overlay.entries(self.gate, (page for page in overlay.pages if page[0] in self._packages))

    def _look_up(self, wanted: Iterable[str]) -> None:
        by_key = {key_of(name): name for name in wanted if name not in self._called}
        if not by_key:
            return
        names_of = defaultdict(list)
        for version, key in _versions_called({fold(name) for name in by_key.values()}, by_key):
            names_of[version].append(by_key[key])
        called: dict[str, set[str]] = {name: set() for name in by_key.values()}
        found = entries_with_ids(self.gate, self._packages, names_of)
        for page, owners in zip(found, with_owners(self.gate, self._packages, found), strict=True):
            for name in names_of[page.version]:
                if page.redone is None or name in exact_names(page.iri, page.redone):
                    # The text of a SKOS-XL label names the concept that is shown by it.
                    is_text = bool(page.kinds & Kind.LABEL) and name == page.label
                    called[name].update([each.iri for each in owners if each.label == name] if is_text else [page.iri])
        for page in self._proposed:
            assert page.redone
            own = (
                [names.local_name(page.iri)]
                if page.kinds & Kind.LABEL
                else [*exact_names(page.iri, page.redone), page.label]
            )
            for name, iris in called.items():
                (iris.add if name in own else iris.discard)(page.iri)
        self._called |= {name: sorted(iris) for name, iris in called.items()}
        self._load(set[str]().union(*called.values()))


class SpokenNames:
    """For sentences, which are never read back: a common relation that has no label gets its usual name."""

    def __init__(self, known: WikiNames) -> None:
        self.prefixes, self.find = known.prefixes, known.find
        self.suggest, self.forbidden, self._known = known.suggest, known.forbidden, known

    def describe(self, iris: Collection[str]) -> dict[str, names.Term]:
        found = self._known.describe(iris)
        bare = [iri for iri in iris if iri in RELATION_NAMES and not self._known.term(iri).labelled]
        return found | {iri: names.Term(iri, frozenset([owl.ObjectProperty]), RELATION_NAMES[iri]) for iri in bare}
