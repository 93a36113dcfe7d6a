"""Which inferences came and went, and by which changes, as a viewer may see them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.models import ChangedPackage, Inference, InferenceChange, InferenceStep, Kind, Package, key_of
from packages_app.reading.history.history import ChangeView, changes_among
from packages_app.reading.terms.redirects import former_iris, heirs_of
from packages_app.reading.terms.terms import Term, describe
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.questions.result_filter import ResultFilter

Relation, Outcome = Inference.Relation, InferenceStep.Outcome
MOST_SHOWN = 200
MOST_CHANGES_NAMED = 10


@dataclass(frozen=True)
class ChangedInference:
    """`other` is None where the term can have no member, or could have none."""

    came: bool
    relation: Inference.Relation
    kind: Kind
    term: Term
    other: Term | None

    @property
    def words(self) -> str:
        """What stands between the two terms."""
        is_class = self.kind is Kind.CLASS
        match self.relation:
            case Relation.UNSATISFIABLE:
                return "can have no member" if is_class else "can hold of nothing"
            case Relation.EQUIVALENT:
                return "means the same as"
            case Relation.BY_DEFAULT:
                return "is by default a kind of" if is_class else "is by default a member of"
            case Relation.TYPE:
                return "is a member of"
        return "is a kind of" if is_class else "is a special case of"


@dataclass(frozen=True)
class ShownStep:
    """`changes` are some of those that the viewer can see, the newest first. `count` is of all that took part."""

    package: Package
    outcome: str
    complete: bool
    changes: list[ChangeView]
    count: int
    at: int
    inferences: list[ChangedInference]
    more: bool

    @property
    def unnamed(self) -> int:
        return self.count - len(self.changes)


@dataclass(frozen=True)
class ChangeEffects:
    """`status` is that of the edited `package`, if it has no step. `uncompared`: it was classified only afterwards."""

    steps: list[ShownStep]
    package: Package
    status: inferences.Status | None
    uncompared: bool


def effects_of_change(gate: Gate, number: int) -> ChangeEffects | None:
    """None for a change to no logical axiom. An importer's step has only what the packages below it don't show."""
    graph = gate.graph
    touched = ChangedPackage.objects.filter(change__number=number, alters_logic=True).values_list("package", flat=True)
    edited = [graph.packages[pk] for pk in touched if gate.may_read(graph.packages[pk])]
    if not edited:
        return None
    reached = {pk for package in edited for pk in graph.importers(package.pk) if gate.may_read(graph.packages[pk])}
    found = InferenceStep.objects.filter(package__among=reached, after__lt=number, at__gte=number)
    steps = sorted((s for s in found if number in s.changes), key=lambda s: len(graph.closure([s.package_id])))
    shown, told = list[ShownStep](), set[tuple[object, ...]]()
    for step in _shown(gate, steps, Q()):
        fresh = []
        for each in step.inferences:
            ends = (each.term.iri, each.other and each.other.iri)
            if (key := (each.came, each.relation, frozenset(ends))) not in told:
                told.add(key)
                fresh.append(each)
        if fresh or step.outcome != Outcome.COMPARED or not shown:
            shown.append(replace(step, inferences=fresh[:MOST_SHOWN], more=step.more or len(fresh) > MOST_SHOWN))
    # The pages of a project's files are read in its edit file, and those of an import in its main package.
    main = max(map(gate.lead, edited), key=lambda each: len(graph.closure([each.pk])))
    status = None if any(step.package_id == main.pk for step in steps) else inferences.status_for_reader(gate, main)
    return ChangeEffects(shown, main, status, bool(status and (status.at or 0) >= number))


def steps_of_term(
    gate: Gate, package: Package, term: str, after: int = 0, before: int | None = None
) -> list[ShownStep]:
    """Those in which something came or went for the term, or which couldn't tell, the newest first."""
    package = gate.lead(package)
    if not ResultFilter(gate, package).visible([term]):
        return []
    keys = set(map(key_of, [term, *former_iris(gate, package, term)]))
    own = InferenceChange.objects.filter(key__among=keys).values("step")
    blind = Q(outcome__in=(Outcome.BROKEN, Outcome.MENDED)) | Q(cut=True)
    found = InferenceStep.objects.filter(Q(pk__in=own) | blind, package=package, at__gte=after).order_by("-at")
    steps = [step for step in found if after <= step.changes[-1] and (before is None or step.changes[-1] < before)]
    shown = _shown(gate, steps, Q(key__among=keys))
    return [step for step in shown if step.inferences or step.more or step.outcome != Outcome.COMPARED]


def recorded_since(gate: Gate, package: Package) -> int | None:
    """The change after which the package's inferences have been compared, if they ever were."""
    steps = InferenceStep.objects.filter(package=gate.lead(gate.readable(package)))
    return steps.order_by("at").values_list("after", flat=True).first()


def _shown(gate: Gate, steps: Sequence[InferenceStep], chosen: Q) -> list[ShownStep]:
    if not steps:
        return []
    rows: dict[int, list[InferenceChange]] = defaultdict(list)
    for row in InferenceChange.objects.filter(chosen, step__among=[step.pk for step in steps]).order_by("pk"):
        rows[row.step_id].append(row)
    numbers = {number for step in steps for number in step.changes[-MOST_CHANGES_NAMED:]}
    changes = changes_among(gate, numbers, 0)
    shown = []
    for pk in dict.fromkeys(step.package_id for step in steps):
        package, its_steps = gate.graph.packages[pk], [step for step in steps if step.package_id == pk]
        terms = _terms(gate, package, (row for step in its_steps for row in rows[step.pk]))
        for step in its_steps:
            named = [change for change in changes if change.number in step.changes]
            facts = step.outcome, step.complete, named, len(step.changes), step.changes[-1]
            shown.append(ShownStep(package, *facts, _visible(rows[step.pk], terms), step.cut))
    return shown


def _terms(gate: Gate, package: Package, rows: Iterable[InferenceChange]) -> dict[str, Term]:
    """The visible ones, each as it is called now."""
    iris = {iri for row in rows for iri in (row.term, row.other, *row.between) if iri}
    visible = ResultFilter(gate, package).visible(iris)
    renamed = {iri: heir.term for iri, heir in heirs_of(gate, package, visible).items() if heir.is_renamed}
    return describe(gate, package, visible) | renamed


def _visible(rows: Collection[InferenceChange], terms: dict[str, Term]) -> list[ChangedInference]:
    """A class further up is named only to those who can see none on the way there."""
    found = [
        ChangedInference(row.came, Relation(row.relation), Kind(row.kind), terms[row.term], terms.get(row.other))
        for row in rows
        if row.term in terms and (not row.other or row.other in terms) and terms.keys().isdisjoint(row.between)
    ]
    return sorted(found, key=lambda each: (each.other is not None, each.term.order, each.came))
