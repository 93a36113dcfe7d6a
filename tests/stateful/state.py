"""The site at one moment, read straight from its tables, so that the invariants don't rest on the code they judge."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from packages_app.content.lines import read_line, write_line
from packages_app.content.patterns.lines import PatternLine
from packages_app.models import Copy, HouseRule, Import, Lock, Membership, Package, PageVersion, Role
from packages_app.models.prepared import Prepared
from packages_app.storage.pages import store
from reasoner import owl
from reasoner.owl.vocabulary import OWL_DEPRECATED, RDFS_COMMENT, RDFS_LABEL, WIKINT, WIKINT_VISIBILITY

ADMIN = "ada"
# Each IRI and each label that the test makes up holds one of these, which no other text does.
MARK = re.compile(r"[lt]\d+q", re.IGNORECASE)
_WORD = re.compile(r'<[^>]*>|"[^"]*"|\w+')
_SYMMETRIC = ("DisjointClasses", "EquivalentClasses")


class Fact(NamedTuple):
    """What a stored line says, without the annotations on it. `words` are its IRIs, texts and keywords."""

    head: str
    words: tuple

    @property
    def is_logical(self):
        return self.head not in (
            "AnnotationAssertion",
            "Annotation",
            "Declaration",
            "Import",
            "Ontology",
            "Prefix",
            "Pattern",
        )

    @property
    def is_note(self):
        return self.says(RDFS_COMMENT) and self.words[2].startswith("n")

    @property
    def is_ranking(self):
        return self.says(WIKINT + "strongerThan")

    @property
    def says_nothing(self):
        """What is left of an axiom between two terms that were merged."""
        return self.is_logical and len({word for word in self.words if ":" in word}) < 2

    def stands_for(self, other):
        """The label of a merged term becomes a synonym."""
        return self == other or (other.says(RDFS_LABEL) and self.words[1:] == other.words[1:])

    def says(self, annotation_property):
        return self.head == "AnnotationAssertion" and self.words[0] == annotation_property

    def with_words(self, words):
        return Fact(self.head, tuple(sorted(set(words)) if self.head in _SYMMETRIC else words))

    def __repr__(self):
        return f"{self.head}({' '.join(map(short, self.words))})"


def short(iri):
    return iri.rpartition("/")[2]


def marks(text):
    return {each.lower() for each in MARK.findall(text)}


parsed = lru_cache(20_000)(read_line)


@lru_cache(20_000)
def fact(text):
    line = parsed(text)
    if isinstance(line, PatternLine):
        return Fact("Pattern", (type(line).__name__, *(each.term.iri for each in line.named)))
    head, *words = _WORD.findall(write_line(owl.without_annotations(line)) if isinstance(line, owl.Axiom) else text)
    return Fact(head, ()).with_words([word.strip('<>"') for word in words])


class Settings(NamedTuple):
    pk: int
    name: str
    parent_id: int
    readers: str
    is_view: bool
    read_only: bool
    archived: bool
    needs_approval: bool
    site_id: int
    namespace: str


_packages = Prepared(lambda: Package.objects.order_by("pk").values_list(*Settings._fields))
_links = Prepared(lambda: Import.objects.filter(until=None).order_by("pk").values_list("package", "iri", "target"))
_copies = Prepared(lambda: Copy.objects.order_by("pk").values_list("package", "importer", "terms"))
_roles = Prepared(lambda: Membership.objects.values_list("user__username", "package", "role"))
_locks = Prepared(lambda: Lock.objects.order_by("pk").values_list("package", "iri", "branch", "holder__username"))
_rules = Prepared(
    lambda: HouseRule.objects.order_by("pk").values_list("pk", "package", "kind", "subject", "expected", "is_error")
)
_versions = Prepared(
    lambda at: PageVersion.objects.newest().filter(since__gt=at).values_list("stored__serialized_data")
)


class Pages:
    """`lines` has the stored lines of each live page, by package and term."""

    def __init__(self, lines):
        self.lines = lines

    @cached_property
    def facts(self):
        """Each with its package and page, in an order that is the same in every run."""
        return [(pk, term, fact(text)) for (pk, term), lines in sorted(self.lines.items()) for text in lines]

    @cached_property
    def declared(self):
        """The packages that declare each class and individual."""
        found = defaultdict(list)
        for pk, _, each in self.facts:
            if each.head == "Declaration" and each.words[0] in ("Class", "NamedIndividual"):
                found[each.words[1]].append(pk)
        return dict(found)

    @cached_property
    def individuals(self):
        return {each.words[1] for _, _, each in self.facts if each.words[:1] == ("NamedIndividual",)}

    @cached_property
    def deprecated(self):
        return {(pk, term) for pk, term, each in self.facts if each.says(OWL_DEPRECATED)}

    @cached_property
    def visibility(self):
        return {(pk, term): each.words[2] for pk, term, each in self.facts if each.says(WIKINT_VISIBILITY)}

    @cached_property
    def labels(self):
        return {(pk, term): each.words[2] for pk, term, each in self.facts if each.says(RDFS_LABEL)}

    @cached_property
    def logic(self):
        """The lines of each package that the reasoner reads."""
        found = defaultdict(set)
        for (pk, _), lines in self.lines.items():
            for text in lines:
                if (each := fact(text)).is_logical or each.is_ranking or each.head == "Declaration":
                    found[pk].add(text)
        return found


@dataclass(frozen=True)
class State:
    number: int
    pages: Pages
    packages: dict
    links: list
    # The importer of each extract and pin.
    copies: dict
    borrowed: list
    roles: dict
    locks: list
    rules: list

    @classmethod
    def read(cls, earlier=None):
        """Only the pages that were written since the `earlier` state are read again."""
        number, pages = store.newest_change(), earlier.pages if earlier else Pages({})
        if written := _versions.flat(earlier.number if earlier else 0):
            lines = dict(pages.lines)
            for fields in (json.loads(data)[0]["fields"] for data in written):
                lines[fields["package"], fields["iri"]] = tuple(fields["text"].splitlines())
            pages = Pages({page: its_lines for page, its_lines in lines.items() if its_lines})
        packages, roles = {row[0]: Settings(*row) for row in _packages()}, {row[:2]: row[2] for row in _roles()}
        borrowed = _copies()
        importers = {pk: importer for pk, importer, _ in borrowed}
        return cls(number, pages, packages, _links(), importers, borrowed, roles, _locks(), _rules())

    def closure(self, pk, through_views=True):
        found = [pk]
        for each in found:
            if through_views or not self.packages[each].is_view:
                found += {to for of, _, to in self.links if of == each and to and to not in found}
        return found

    def lineage(self, pk):
        return [pk, *self.lineage(self.packages[pk].parent_id)] if pk else []

    def role(self, user, pk):
        return Role.MANAGER if user == ADMIN else max(self.roles.get((user, each), 0) for each in self.lineage(pk))

    def may_read(self, user, pk):
        readers = self.packages[pk].readers
        return readers == "anyone" or bool(user and readers != "members") or bool(self.role(user, pk))

    def may_edit(self, user, pk):
        package = self.packages[pk]
        is_closed = package.read_only or package.archived or package.site_id
        return not is_closed and self.role(user, pk) >= (Role.MANAGER if package.is_view else Role.EDITOR)

    @cached_property
    def own(self):
        """The packages whose pages aren't repeated from another's."""
        return [pk for pk, each in self.packages.items() if not (pk in self.copies or each.is_view or each.site_id)]

    def hidden_from(self, user):
        """Terms that the user surely may not see. One that a view offers counts only for those without any role."""
        held = [pk for pk in self.packages if self.role(user, pk)]
        offered = {term for pk, term in self.pages.lines if held and self.packages[pk].is_view}
        found = set()
        for (home, term), visibility in self.pages.visibility.items():
            users = [pk for pk in held if pk == home or (visibility == "protected" and home in self.lineage(pk))]
            if home in self.own and not users and term not in offered:
                found.add(term)
        return found

    def logic(self, pk):
        return frozenset().union(*(self.pages.logic[each] for each in self.closure(pk)))

    def changed_since(self, other):
        """The facts added to and removed from each page that differs."""
        if self.pages is other.pages:
            return {}
        new, old = self.pages.lines, other.pages.lines
        differing = sorted(page for page in new.keys() | old.keys() if new.get(page) != old.get(page))
        sides = {page: [set(map(fact, side.get(page, ()))) for side in (new, old)] for page in differing}
        return {page: (now - then, then - now) for page, (now, then) in sides.items()}
