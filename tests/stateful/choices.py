"""Choosing who acts, where and on what, as people do: mostly within their roles, and among the terms that they see."""

from packages_app.content.lines import read_line
from packages_app.models import Role, Topic
from packages_app.reading.proposals import proposals
from packages_app.reading.proposals.topics import revisable
from reasoner.owl.vocabulary import RDFS_COMMENT, RDFS_LABEL
from tests.stateful.site import OUTSIDER
from tests.stateful.state import ADMIN, marks
from tests.stateful.steps import NotNow

MOST_PACKAGES = 6


class Choices:
    """The part of `Run` that actions use."""

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, items):
        if not (items := list(items)):
            raise NotNow
        return self.random.choice(items)

    def mark(self, letter):
        return f"{letter}{next(self.numbers)}q"

    def new_name(self):
        if len(self.state.packages) - len(self.project) >= MOST_PACKAGES:
            raise NotNow
        return f"p{next(self.numbers)}"

    def actor(self, *packages, role=Role.EDITOR):
        """The gate of somebody with the role in all the packages, or now and then of anybody."""
        if self.chance(self.careless):
            return self.gate(self.pick([*self.site.users, None]))
        able = [user for user in self.site.users if all(self.state.role(user, pk) >= role for pk in packages)]
        return self.gate(self.pick(user for user in able if user != OUTSIDER))

    def somewhere(self, among=None, role=Role.EDITOR):
        """A gate and a package."""
        pk = self.pick(self.state.own if among is None else among)
        gate = self.actor(pk, role=role)
        return gate, gate.graph.packages[pk]

    def editing(self, among=None):
        """Like `somewhere`, but the edit may go to a new proposal or an open one."""
        pk = self.pick(self.state.own if among is None else among)
        if not self.chance(0.8 if self.state.packages[pk].needs_approval else 0.12):
            return self.somewhere([pk])
        if self.proposals and self.chance(0.4):
            number = self.pick(self.proposals)
            gate = self.gate(self.proposals[number][0].user)
            gate = proposals.within(gate, revisable(gate, number))
        else:
            gate = self.actor(pk, role=Role.CONTRIBUTOR).in_proposal(None)
        return gate, gate.graph.packages[pk]

    def open_proposal(self):
        return self.pick(Topic.objects.filter(pk__in=list(self.proposals), state=Topic.State.OPEN).order_by("pk"))

    def term(self, gate, package, *, own=False, classes=False, in_use=False, but=()):
        """One that the package declares, or unless `own` imports. Terms that were just used are likelier."""
        state, hidden = self.state, self.state.hidden_from(gate.user.username if gate.user else None)
        reach = {package.pk} if own else set(state.closure(package.pk, through_views=False))
        terms = [
            term
            for term, packages in state.pages.declared.items()
            if reach.intersection(packages) and term not in hidden and term not in but
            if not (classes and term in state.pages.individuals)
            if not (in_use and any((pk, term) in state.pages.deprecated for pk in packages))
        ]
        term = self.pick(terms + [each for each in self.recent if each in terms] * 2)
        self.recent = [*self.recent[-3:], term]
        return term

    def other_class(self, gate, package, term=""):
        return self.term(gate, package, classes=True, in_use=True, but=[term])

    def new_iri(self, package):
        return f"{self.state.packages[package.pk].namespace or 'urn:new:'}{self.mark('T')}"

    def new_label(self, gate, package):
        """Now and then one that is taken, for the house rule on that."""
        if self.chance(0.25):
            label = self.state.pages.labels.get((package.pk, self.term(gate, package, own=True, in_use=True)))
            # It no longer names only that term, also if it is just proposed for the other.
            for mark in marks(label or ""):
                self.named[mark].add("another term")
            return label or self.mark("l")
        return self.mark("l")

    def note(self, term):
        return f'AnnotationAssertion(<{RDFS_COMMENT}> <{term}> "n{next(self.numbers)}")'

    def label(self, term, text):
        return f'AnnotationAssertion(<{RDFS_LABEL}> <{term}> "{text}")'

    def axiom(self, gate, package, term):
        other = self.other_class(gate, package, term)
        if term in self.state.pages.individuals:
            return f"ClassAssertion(<{other}> <{term}>)"
        forms = ["SubClassOf(<{}> <{}>)"] * 5 + ["DisjointClasses(<{}> <{}>)", "EquivalentClasses(<{}> <{}>)"]
        forms += ["SubClassOf(<{}> ObjectComplementOf(<{}>))"]
        if any(self.state.packages[pk].name == "core" for pk in self.state.closure(package.pk, through_views=False)):
            forms += ["SubClassOf(<{}> ObjectSomeValuesFrom(<https://example.org/core#part> <{}>))"]
        return self.pick(forms).format(term, other)

    def stated(self, gate, packages):
        """A logical axiom of one of the packages, and that package."""
        hidden = self.state.hidden_from(gate.user.username if gate.user else None)
        found = [(pk, text) for pk in packages for text in sorted(self.state.pages.logic[pk])]
        pk, text = self.pick(
            (pk, text)
            for pk, text in found
            if text.startswith(("SubClassOf", "Disjoint", "ClassAssertion")) and not any(t in text for t in hidden)
        )
        return pk, read_line(text)

    def admin(self):
        return self.gate(ADMIN)
