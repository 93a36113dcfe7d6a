"""What every change does about rankings: it checks new ones, and keeps old ones right as their axioms change."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.ranking_notes import notes_as_rankings
from packages_app.actions.commit.successors import successors
from packages_app.content.mentions import terms_in
from packages_app.errors import Invalid
from packages_app.models import PACKAGE_PAGE, Package, RankedTerm, key_of
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.rankings.rankings import Placed, PlacedRanking, Rankings, axioms_named
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_ID, is_built_in
from reasoner.ranking import AxiomNames, RankingFault, RankingOrder, can_be_ranked, ends_of, ids_of, is_ranking
from reasoner.syntax.manchester import render_text
from reasoner.syntax.names import OntologyNames


class RankKeeper:
    """`edits` are the given ones, with what keeping ranks adds. `vouched` are the IRIs of the axioms that they rank."""

    def __init__(self, gate: Gate, edits: list[PageEdit], *, from_file: bool, may_be_loose: bool = False) -> None:
        edits = edits if from_file else notes_as_rankings(gate, edits)
        self.gate, self.edits = gate, edits
        self.vouched: set[str] = set()
        self._from_file, self._may_be_loose = from_file, may_be_loose
        self._ranked: dict[tuple[int, str], list[owl.Axiom]] = {}
        self._new = [
            (edit.package, line) for edit in edits if edit.term == PACKAGE_PAGE for line in edit.add if is_ranking(line)
        ]
        if any(edit.package.staged_by_id is None and _may_touch_ranks(edit) for edit in edits) and self._rankings:
            self._follow_edits()
        for package in dict.fromkeys(package for package, _ in self._new):
            self._check(package)

    def record(self) -> None:
        """Call it in the transaction that publishes the change."""
        for (package, iri), axioms in self._ranked.items():
            RankedTerm.objects.filter(package=package, iri=iri).delete()
            terms = [term for term in terms_in(*axioms) if not is_built_in(term)]
            RankedTerm.objects.bulk_create(RankedTerm(package_id=package, iri=iri, key=key_of(term)) for term in terms)

    @cached_property
    def _rankings(self) -> list[PlacedRanking]:
        """Those that the change can concern, as it will leave them."""
        graph, packages = self.gate.graph, {edit.package.pk for edit in self.edits}
        related = {*graph.closure(packages), *(pk for package in packages for pk in graph.importers(package))}
        going = {
            (edit.package.pk, owl.identity(line)) for edit in self.edits for line in edit.remove if is_ranking(line)
        }
        kept = [each for each in Rankings(related).stated if (each.package, owl.identity(each.axiom)) not in going]
        return kept + [PlacedRanking(package.pk, line) for package, line in self._new]

    def _follow_edits(self) -> None:
        names = AxiomNames(iri for each in self._rankings for iri in ends_of(each.axiom))
        kept = {iri for each in self._added() for iri in names.of(each.axiom)}
        orphaned = {
            each: iris for each in self._removed() if (iris := [iri for iri in names.of(each.axiom) if iri not in kept])
        }
        heirs = successors(self.edits, orphaned, across_pages=not self._from_file)
        renamed = {heir: _with_ids(heir.axiom, orphaned[old]) for old, heir in heirs.items()}
        pages = {(heir.package, heir.page) for heir in renamed}
        self.edits = [
            replace(edit, add=[renamed.get(Placed(edit.package.pk, edit.term, line), line) for line in edit.add])  # type: ignore[arg-type]
            if (edit.package.pk, edit.term) in pages
            else edit
            for edit in self.edits
        ]
        for each in self._added():
            for iri in names.of(each.axiom):
                self._ranked.setdefault((each.package, iri), []).append(each.axiom)
                self.vouched.add(iri)
        self._clear({each: iris for each, iris in orphaned.items() if each not in heirs})

    def _clear(self, deleted: dict[Placed, list[str]]) -> None:
        """A deleted axiom's rankings go with it, but only in its own package and if no copy of it is left."""
        by_package: dict[int, set[str]] = defaultdict(set)
        for each, iris in deleted.items():
            by_package[each.package].update(iris)
        for pk, names in by_package.items():
            gone = {iri for iri, left in self._named(pk, names).items() if not left}
            lines = [axiom for package, axiom in self._rankings if package == pk and gone.intersection(ends_of(axiom))]
            if lines:
                self.edits = combined([*self.edits, PageEdit(self.gate.graph.packages[pk], PACKAGE_PAGE, remove=lines)])

    def _check(self, package: Package) -> None:
        gate, closure = self.gate, self.gate.graph.closure([package.pk])
        new = [line for where, line in self._new if where == package]
        rankings = [each.axiom for each in self._rankings if each.package in closure]
        named = self._named(package.pk, {iri for each in rankings for iri in ends_of(each)})
        open_packages = {pk for pk in gate.graph.granted([package.pk]) if gate.may_read(gate.graph.packages[pk])}
        hidden = gate.hidden(package.pk)
        seen = {
            each.axiom for group in named.values() for each in hidden.visible(group) if each.package in open_packages
        }
        # A file or an undo may bring rankings whose axioms are gone, but only where none could be a hidden one.
        lenient = (self._from_file or self._may_be_loose) and not hidden and open_packages.issuperset(closure)
        for iri in (iri for line in new for iri in ends_of(line)):
            if not lenient and not any(each.axiom in seen for each in named[iri]):
                raise Invalid(
                    f"No axiom that you may see in {package.name} or its imports has the IRI <{iri}>, so it can't be "
                    "ranked. It may have been edited or removed, or one of its terms renamed."
                )
            self.vouched.add(iri)
            for each in named[iri]:
                self._ranked.setdefault((each.package, iri), []).append(each.axiom)
        order = RankingOrder([*(each.axiom for group in named.values() for each in group), *rankings])
        for problem in order.problems:
            own_cycle = problem.fault is RankingFault.CYCLE and all(each in new for each in problem.cycle)
            is_loose = self._may_be_loose and not all(named[iri] for iri in ends_of(problem.ranking))
            if problem.ranking in new and (own_cycle or not (self._from_file or is_loose)):
                names = OntologyNames(owl.Ontology(axioms=list(seen))) if package.staged_by_id else None
                raise Invalid(order.describe(problem, _Showing(names or WikiNames(gate, package), seen)))
        self.vouched -= {each.iri for each in gate.restrictions.within([package.pk])}

    def _named(self, package: int, iris: set[str]) -> dict[str, list[Placed]]:
        """The axioms with these IRIs that will hold in the package."""
        closure = self.gate.graph.closure([package])
        going = {(each.package, each.page, owl.identity(each.axiom)) for each in self._removed(owl.Axiom)}
        named = {
            iri: [each for each in group if (each.package, each.page, owl.identity(each.axiom)) not in going]
            for iri, group in axioms_named(closure, iris).items()
        }
        names = AxiomNames(iris)
        for each in self._added(owl.Axiom):
            for iri in names.of(each.axiom) if each.package in closure else ():
                named[iri].append(each)
        return named

    def _added(self, kind: type[owl.Axiom] = owl.LogicalAxiom) -> list[Placed]:
        return [Placed(e.package.pk, e.term, line) for e in self.edits for line in e.add if isinstance(line, kind)]

    def _removed(self, kind: type[owl.Axiom] = owl.LogicalAxiom) -> list[Placed]:
        return [Placed(e.package.pk, e.term, line) for e in self.edits for line in e.remove if isinstance(line, kind)]


class _Showing:
    def __init__(self, names: OntologyNames | WikiNames, seen: Iterable[owl.Axiom]) -> None:
        self._names, self._seen = names, set(map(owl.without_annotations, seen))

    def __call__(self, axiom: owl.Value) -> str:
        return render_text(axiom, self._names) if axiom in self._seen else "a hidden axiom"


def _may_touch_ranks(edit: PageEdit) -> bool:
    return any(map(can_be_ranked, edit.remove)) or any(isinstance(x, owl.Axiom) and ids_of(x) for x in edit.add)


def _with_ids(axiom: owl.Axiom, iris: Sequence[str]) -> owl.Axiom:
    ids = (owl.Annotation(owl.AnnotationProperty(WIKINT_ID), owl.IRI(iri)) for iri in iris)
    return msgspec.structs.replace(axiom, annotations=(*axiom.annotations, *ids))
