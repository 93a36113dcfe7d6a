"""The side that holds a sealed package's axioms and answers messages about them."""

from collections.abc import Collection, Iterable, Mapping
from typing import cast

from reasoner import owl
from reasoner.distributed import messages
from reasoner.distributed.combinations import Combination, Exclusion, realise
from reasoner.distributed.messages import KINDS, Obstacle, RuledOut, Term
from reasoner.distributed.share import Share, outranked_by, terms_of
from reasoner.limits import Budget, Limits
from reasoner.services.models import Model


class Owner:
    """A hidden term is known to others only by its entry in `aliases`, which must cover all hidden IRIs.

    Aliases are volunteered only for the IRIs in `lent`, which other packages use too. `flawed` says that the package
    has more logic than `axioms`.
    """

    def __init__(
        self,
        axioms: Iterable[owl.Axiom],
        aliases: Mapping[str, str] | None = None,
        lent: Collection[str] = (),
        *,
        flawed: bool = False,
    ) -> None:
        self._stated = list(axioms)
        self._flawed = flawed
        aliases = aliases or {}
        terms = terms_of(axiom for axiom in self._stated if isinstance(axiom, owl.LogicalAxiom))
        self._names = {term: cast(Term, (type(term).__name__, aliases.get(term.iri, term.iri))) for term in terms}
        self._terms = {name: term for term, name in self._names.items() if name[0] in KINDS}
        self._listed = {term for term in self._terms.values() if term.iri not in aliases or term.iri in lent}
        self._share: tuple[tuple[str, ...], Share] | None = None

    def answer(self, request: messages.Request, limits: Limits | None = None) -> messages.Reply:
        """Raises `Stopped` at a limit."""
        if isinstance(request, messages.Describe):
            return messages.Description(self._named(self._listed), tuple(sorted(outranked_by(self._stated))))
        budget = Budget(limits)
        if self._share is None or self._share[0] != request.outranked:
            self._share = request.outranked, Share(self._stated, request.outranked, budget)
        share = self._share[1]
        return (
            self._reach(share, request) if isinstance(request, messages.Reach) else self._check(share, request, budget)
        )

    def _named(self, terms: Iterable[owl.Entity]) -> tuple[Term, ...]:
        return tuple(sorted(map(self._names.__getitem__, terms)))

    def _reach(self, share: Share, request: messages.Reach) -> messages.Reached:
        asked = {self._terms[name] for name in request.terms if name in self._terms}
        module = share.index.bottom(asked)
        obstacles = share.obstacles(module)
        if self._flawed or any(axiom in share.left_out for axiom in module):
            obstacles.add(Obstacle.LEFT_OUT)
        terms = self._named(terms_of(module) & (self._listed | asked))
        return messages.Reached(bool(module or obstacles), terms, tuple(sorted(obstacles)))

    def _check(self, share: Share, request: messages.Check, budget: Budget) -> messages.Checked:
        known = {iri: term for iri in request.classes if isinstance(term := self._terms.get(("Class", iri)), owl.Class)}
        among = frozenset(known.values())

        def classes(iris: Iterable[str]) -> frozenset[owl.Class]:
            return frozenset(known[iri] for iri in iris if iri in known)

        def iris(terms: Iterable[owl.Class]) -> tuple[str, ...]:
            return tuple(iri for _, iri in self._named(terms))

        axioms = share.without_left_out(share.index.bottom(among))
        axioms += [
            Exclusion(classes(each.inside), classes(each.outside)).as_axiom()
            for each in request.ruled_out
            if known.keys() >= {*each.inside, *each.outside}
        ]
        wanted = {classes(each) for each in request.combinations}
        found = realise(axioms, [Combination(among, inside) for inside in wanted], budget)
        if isinstance(found, Model):
            return messages.Checked(
                uses=tuple(sorted(map(iris, {each & among for each in found.combinations} - wanted)))
            )
        return messages.Checked(
            refused=tuple(sorted(RuledOut(iris(each.inside), iris(each.outside)) for each in found))
        )
