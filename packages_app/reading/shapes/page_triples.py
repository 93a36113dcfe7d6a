"""The triples of a package and its imports, read a page at a time as they are asked for."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from hashlib import blake2b

from django.db.models import QuerySet

from packages_app.access.gate import Gate, Scope
from packages_app.access.restrict import restrict
from packages_app.content.lines import Line, ontology_of
from packages_app.content.triggers import about_key
from packages_app.models import PACKAGE_PAGE, Mention, PageVersion, Trigger, Use, key_of
from packages_app.models.prepared import Prepared
from packages_app.storage.pages.store import Stored, containing
from reasoner import owl
from reasoner.limits import Budget
from reasoner.owl.vocabulary import is_built_in
from reasoner.shapes.graphs import RdfTerm, RdfTriple, TripleIndex, is_blank, is_named
from reasoner.sparql.triples import plain_triples

# By package id and term: the lines that count in the place of the stored page's.
ChangedPages = Mapping[tuple[int, str], Sequence[Line]]

_SHARING = [uses for uses in range(2 ** len(Use)) if uses & Use.SHARED]
_own_pages = Prepared(lambda keys: PageVersion.objects.filter(key__among=keys).values_list("pk"))
_sharing = Prepared(lambda keys: Mention.objects.filter(key__among=keys, uses__in=_SHARING).values_list("version"))
_asserting = Prepared(lambda keys: Trigger.objects.filter(key__among=keys).values_list("version"))
_naming = Prepared(lambda key: Mention.objects.filter(key=key).values_list("version"))
_live = Prepared(
    lambda at, ids, packages: (
        PageVersion.objects.live(at).filter(pk__among=ids, package__within=packages).values_list("pk")
    )
)


def triples_of_page(package: int, term: str, lines: Iterable[Line]) -> list[RdfTriple]:
    # As `content.blank_nodes.apart` names blank nodes, which is how they stand among the inferences.
    part = f"p{package}x{blake2b(ascii(term).encode(), digest_size=8).hexdigest()}"
    return plain_triples(ontology_of(lines), part, f"p{package}x{{}}".format)


class PageTriples:
    """What the viewer may see as of change `at`. Reading raises `Stopped` when the budget is spent."""

    def __init__(self, gate: Gate, scope: Scope, at: int, changed: ChangedPages, budget: Budget) -> None:
        self._gate, self._scope, self._at, self._changed, self.budget = gate, scope, at, changed, budget
        self.index = TripleIndex()
        self._versions: set[int] = set()
        self._asked: set[tuple[str, RdfTerm]] = set()
        self._is_whole = False
        # For each term, the packages with a page of it; and the packages that give it as a value.
        self._describing: dict[RdfTerm, set[int]] = defaultdict(set)
        self._using: dict[RdfTerm, set[int]] = defaultdict(set)
        # For each blank node, the package and the term of the page that describes it.
        self._homes: dict[RdfTerm, tuple[int, str]] = {}
        for (package, term), lines in changed.items():
            if package in scope.shown and lines:
                self._add(package, term, lines)
        self._take(_own_pages.flat([key_of(PACKAGE_PAGE)]))

    def triples(self, subject: RdfTerm | None, predicate: str | None, value: RdfTerm | None) -> list[RdfTriple]:
        if self._is_whole or isinstance(subject, owl.Literal):
            pass
        elif is_named(subject):
            self.load_about([str(subject)])
        elif subject is not None:
            if subject not in self._homes:
                self._load_blank(str(subject))
        elif is_blank(value):
            self._load_blank(str(value))
        elif iri := next((str(each) for each in (value, predicate) if _is_indexed(each)), None):
            if self._is_new("naming", iri):
                self.load_about([iri])
                self._take(_naming.flat(key_of(iri)))
        else:
            self.load_all()
        return self.index.triples(subject, predicate, value)

    def load_about(self, nodes: Iterable[RdfTerm]) -> None:
        """Several at once are quicker than each by itself."""
        if not self._is_whole and (iris := [str(n) for n in nodes if is_named(n) and self._is_new("about", n)]):
            keys, individuals = list(map(key_of, iris)), [about_key(owl.NamedIndividual(iri)) for iri in iris]
            self._take([*_own_pages.flat(keys), *_sharing.flat(keys), *_asserting.flat(individuals)])

    def load_all(self) -> None:
        if not self._is_whole:
            self._read(self._stored().values_list("pk", flat=True))
            self._is_whole = True

    def is_own(self, node: RdfTerm) -> bool:
        """False for what only imports describe, or only imports name: their reports have it."""
        roots = self._scope.roots
        if is_blank(node):
            return str(node).lstrip("_:").startswith(tuple(f"p{pk}x" for pk in roots))
        if is_named(node) and not self.has_page(node) and _is_indexed(node):
            self.triples(None, None, node)
        packages = self._describing.get(node) or self._using.get(node)
        return not packages or not packages.isdisjoint(roots)

    def has_page(self, node: RdfTerm) -> bool:
        self.load_about([node])
        return node in self._describing

    def page_of(self, node: RdfTerm) -> str:
        """The term on whose page a node is seen, or "" if there is none."""
        return str(node) if is_named(node) else self._homes.get(node, (0, ""))[1]

    def _load_blank(self, node: str) -> None:
        """No index has blank nodes. Those that an axiom's own triples have are met on its page alone."""
        package, _, name = node.removeprefix("_:p").partition("x")
        if package.isdigit() and self._is_new("blank", node):
            self._read(containing(self._stored().filter(package=int(package)), f"_:{name}"))

    def _is_new(self, how: str, node: RdfTerm) -> bool:
        known = len(self._asked)
        self._asked.add((how, node))
        return len(self._asked) > known

    def _stored(self) -> QuerySet[PageVersion]:
        return PageVersion.objects.live(self._at).filter(package__within=self._scope.shown)

    def _take(self, versions: Collection[int]) -> None:
        if new := set(versions) - self._versions:
            self._read(_live.flat(self._at, new, self._scope.shown))

    def _read(self, versions: Iterable[int]) -> None:
        new = set(versions) - self._versions
        self._versions |= new
        for page in restrict(self._gate, Stored.stream_ids(new), self._scope):
            self.budget.check()
            if (page.package, page.iri) not in self._changed and page.lines:
                self._add(page.package, page.iri, page.lines)

    def _add(self, package: int, term: str, lines: Sequence[Line]) -> None:
        triples = triples_of_page(package, term, lines)
        self.index.add(triples)
        self._describing[term].add(package)
        for subject, _, value in triples:
            if is_blank(subject):
                self._homes.setdefault(subject, (package, term))
            elif term == PACKAGE_PAGE:
                self._describing[subject].add(package)
            if _is_indexed(value):
                self._using[value].add(package)


def _is_indexed(term: object) -> bool:
    return is_named(term) and not is_built_in(str(term))
