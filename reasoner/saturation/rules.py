"""The calculus for Horn-SRIQ (Kazakov 2009; Kazakov, Krötzsch, Simančík 2014), applied to whole sets at a time.

M and N are contexts. All that is derived is sound for any ontology. `completeness` says where nothing is missing.
"""

from collections.abc import Iterable, Mapping

from reasoner.clauses.concepts import BOTTOM, TOP
from reasoner.clauses.program import Atom, Finding, Program
from reasoner.clauses.roles import Role
from reasoner.limits import Budget
from reasoner.saturation.completeness import Completeness
from reasoner.saturation.contexts import Context, Link, LinkKind


class Saturation:
    """With `model`, what one model says of the individuals, a complete context is one that extends that model."""

    def __init__(self, program: Program, budget: Budget, model: Mapping[Atom, Finding] | None = None) -> None:
        self.program = program
        self.budget = budget
        self.of_atom: dict[Atom, Context] = {}
        self._of_atoms: dict[frozenset[Atom], Context] = {}
        # Universal restrictions can ask for exponentially many contexts. Past this, the tableau takes over.
        self._spare_contexts = 10_000 + 20 * len(program.needs)
        self._kinds: dict[frozenset[Role], LinkKind] = {}
        self._implies = dict(program.implies)
        self._implies.update({name: sorted(finding.proved) for name, finding in (model or {}).items()})
        self._unsettled_needs = set(program.needs)
        self._passive_links: dict[Atom, Link] = {}
        self._data_atoms = frozenset(program.data.restrictions)
        self._to_close: list[Context] = []
        self._to_link: list[Context] = []
        self._unjudged: list[Context] = []
        self._completeness = Completeness(program, self._kind, model or {})

    def saturate(self, atom: Atom) -> Context:
        context = self.of_atom.get(atom)
        if context is None:
            context = self._context(atom)
            self._run()
        return context

    def saturate_all(self, atoms: frozenset[Atom]) -> Context | None:
        """The context of a conjunction, or None when there are too many already."""
        context = self._joint_context(atoms)
        self._run()
        return context

    def _run(self) -> None:
        to_close, to_link, check = self._to_close, self._to_link, self.budget.check
        while to_close or to_link:
            check()
            if to_close:
                context = to_close.pop()
                arriving, context.arriving = context.arriving, set()
                self._close(context, arriving)
            else:
                self._link(to_link.pop())
        self._completeness.judge(self._unjudged, self._passive_links)
        self._unjudged.clear()
        self._settle_passive_needs()

    def _settle_passive_needs(self) -> None:
        """What a finished passive link sent back follows from its need alone, so no other context makes the link."""
        for need, link in self._passive_links.items():
            if link.target:
                self._implies[need] = [*self._implies.get(need, ()), *link.target.incoming[link.kind][1]]
                self._unsettled_needs.discard(need)
        self._passive_links.clear()

    def _context(self, atom: Atom) -> Context:
        context = self.of_atom.get(atom)
        if context is None:
            context = self._new_context((TOP, atom))
            self.of_atom[atom] = context
        return context

    def _joint_context(self, atoms: frozenset[Atom]) -> Context | None:
        context = self._of_atoms.get(atoms)
        if context is None and self._spare_contexts:
            self._spare_contexts -= 1
            context = self._of_atoms[atoms] = self._new_context((TOP, *atoms))
        return context

    def _new_context(self, atoms: Iterable[Atom]) -> Context:
        context = Context()
        self._unjudged.append(context)
        self._close(context, atoms)
        return context

    def _derive(self, context: Context, atoms: Iterable[Atom]) -> None:
        idle = not context.arriving
        context.arriving.update(atoms)
        if idle and context.arriving:
            self._to_close.append(context)

    def _close(self, context: Context, atoms: Iterable[Atom]) -> None:
        """M ⊑ A    A ⊑ B        M ⊑ A    M ⊑ B    A ⊓ B ⊑ C
        ──────────────        ───────────────────────────
             M ⊑ B                       M ⊑ C
        """
        label = context.label
        if BOTTOM in label:
            return
        conjunctions, implies, of_atom = self.program.conjunctions, self._implies, self.of_atom
        added: set[Atom] = set()
        stack = list(atoms)
        while stack:
            atom = stack.pop()
            if atom in label:
                continue
            known = of_atom.get(atom)
            if known is None or known is context:
                label.add(atom)
                added.add(atom)
                if atom in implies:
                    stack += implies[atom]
                if atom in conjunctions:
                    partners = conjunctions[atom]
                    for partner in partners.keys() & label:
                        stack += partners[partner]
                continue
            # Both labels are closed, so only a pair with one atom from each can give anything new.
            new = known.label - label
            if conjunctions:
                own = label - known.label
                fewer, more = (own, new) if len(own) < len(new) else (new, own)
                for one in conjunctions.keys() & fewer:
                    partners = conjunctions[one]
                    for partner in partners.keys() & more:
                        stack += partners[partner]
            label |= new
            added |= new
        if added:
            self._spread(context, added)

    def _spread(self, context: Context, added: set[Atom]) -> None:
        """M ⊑ ∃r.N    N ⊑ A    A ⊑ ∀r⁻.B        M ⊑ ∃r.N    N ⊑ ⊥
        ──────────────────────────────        ─────────────────
                    M ⊑ B                           M ⊑ ⊥
        """
        label = context.label
        if not self._data_atoms.isdisjoint(added) and self.program.data.conflict(self._data_atoms & label):
            label.add(BOTTOM)
        empty = BOTTOM in label
        for kind, (sources, sent) in context.incoming.items():
            atoms = {BOTTOM} if empty else kind.backward.sent_by(added) - sent
            if atoms:
                sent |= atoms
                for source in sources:
                    if not atoms <= source.label:
                        self._derive(source, atoms)
        if context.unlinked:
            context.unlinked |= added
        elif context.links or context.watchers or not self._unsettled_needs.isdisjoint(added):
            context.unlinked = added
            self._to_link.append(context)

    def _link(self, context: Context) -> None:
        added, context.unlinked = context.unlinked, set()
        if BOTTOM in context.label:
            return
        changed = [link for link in context.links if not link.kind.triggers.isdisjoint(added)]
        for atom in added & self._unsettled_needs:
            need = self.program.needs[atom]
            link = Link(context, self._kind(frozenset((need.role,))), need.filler, need.amount)
            context.links.append(link)
            changed.append(link)
            if link.kind.passive:
                self._passive_links.setdefault(atom, link)
        self._update(changed, [context])

    def _update(self, changed: list[Link], stirred: list[Context]) -> None:
        """Brings links up to date, then those that lead to a context whose links have changed."""
        while changed or stirred:
            self.budget.check()
            # Merging first spares the contexts that the unmerged links would lead to.
            for link in changed:
                if link.kind.forward.limits:
                    self._merge_siblings(link.current())
            again = []
            for link in dict.fromkeys(link.current() for link in changed):
                if link.merged_into:
                    continue
                self._connect(link)
                if link.source.watchers:
                    stirred.append(link.source)
                if link.kind.watched and self._review(link):
                    again.append(link.current())
            for context in dict.fromkeys(stirred):
                for link in list(context.watchers):
                    if link.merged_into or link.target is not context:
                        del context.watchers[link]
                    elif self._review(link):
                        again.append(link.current())
            changed, stirred = again, []

    def _review(self, link: Link) -> bool:
        widened = self._merge_with_source(link)
        return self._merge_siblings(link) or widened

    def _connect(self, link: Link) -> None:
        """M ⊑ ∃r.N    M ⊑ A    A ⊑ ∀r.B
        ─────────────────────────────
               M ⊑ ∃r.(N ⊓ B)
        """
        source, kind = link.source, link.kind
        core = kind.forward.sent_by(source.label)
        core |= link.fillers
        first = self._context(min(link.fillers))
        missing = core - first.label
        target = self._joint_context(link.fillers | missing) if missing else first
        if target is None:
            target = link.target or first
            self._completeness.give_up(source)
        entry = target.incoming.get(kind)
        if entry is None:
            empty = kind.impossible or BOTTOM in target.label
            entry = target.incoming[kind] = ([], {BOTTOM} if empty else kind.backward.sent_by(target.label))
        sources, sent = entry
        if not sources or sources[-1] is not source:
            sources.append(source)
        link.target = target
        if kind.watched:
            target.watchers[link] = None
        if not sent <= source.label:
            self._derive(source, sent)

    def _merge_siblings(self, link: Link) -> bool:
        """M ⊑ ∃r.N₁    M ⊑ ∃s.N₂    M ⊑ ≤1 f.A    r, s ⊑ f    N₁, N₂ ⊑ A
        ──────────────────────────────────────────────────────────────
                           M ⊑ ∃(r ⊓ s).(N₁ ⊓ N₂)
        """
        source, merged = link.source, False
        limits = link.kind.forward.limits_of(source.label)
        for limit in limits:
            if limit.filler != TOP and not (link.target and limit.filler in link.target.label):
                continue
            if link.amount > limit.bound:
                self._derive(source, (BOTTOM,))
            elif limit.bound == 1:
                other = source.sole.setdefault(limit, link).current()
                if other is not link:
                    link.kind = self._kind(link.kind.roles | other.kind.roles)
                    link.fillers |= other.fillers
                    other.merged_into = link
                    source.links.remove(other)
                    merged = True
        return merged

    def _merge_with_source(self, link: Link) -> bool:
        """M ⊑ ∃r.N    N ⊑ ∃s.N′    N ⊑ ≤1 f.A    r⁻, s ⊑ f    M, N′ ⊑ A
        ─────────────────────────────────────────────────────────────
                        M ⊑ N′    M ⊑ ∃(r ⊓ s⁻).N
        """
        source, target = link.source, link.target
        if target is None or not target.sole:
            return False
        roles = link.kind.roles
        for limit in link.kind.backward.limits_of(target.label):
            if limit in target.sole and limit.filler in source.label:
                onward = target.sole[limit].current()
                self._derive(source, onward.fillers - source.label)
                roles |= {role ^ 1 for role in onward.kind.roles}
        before, link.kind = link.kind, self._kind(roles)
        return link.kind is not before

    def _kind(self, roles: frozenset[Role]) -> LinkKind:
        kind = self._kinds.get(roles)
        if kind is None:
            kind = self._kinds[roles] = LinkKind(self.program, roles)
        return kind
