"""The check before saving: the violations that edits would bring, and the shapes that they would spoil."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.errors import Invalid
from packages_app.models import HouseRule, Package
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.proposals.proposals import edits_in
from packages_app.reading.shapes.states import PackageState
from packages_app.reasoning.checks.edit_check import Deadline, affected
from packages_app.reasoning.checks.house_rules import MOST_NAMED, Occasion, RuleBreach, listed, rules_of
from packages_app.reasoning.loading.source import Edit
from packages_app.reasoning.shapes.report import report_at_once, whole_report
from packages_app.reasoning.shapes.shown import ShownViolation, all_gaps, gaps_of_run, level_of, shown
from packages_app.reasoning.shapes.validation import PlacedViolation, ShapeFindings, Validator, identity_of
from packages_app.storage.pages.store import newest_change
from reasoner.errors import OutOfMemory, OutOfTime
from reasoner.limits import Budget, Limits
from reasoner.shapes import ShapeProblem, ShapeViolation
from reasoner.shapes.graphs import TripleIndex, instances, is_blank
from reasoner.shapes.paths import path_text
from reasoner.sparql.queries import named_in

# A larger change is an upload or a rework, whose violations are better read in the report.
MOST_PAGES_WARNED_OF = 1000


@dataclass(frozen=True)
class ShapeCheck:
    """`all` has the violations of every node that the edits can affect, and `new` those that they bring."""

    state: PackageState
    all: list[PlacedViolation] = field(default_factory=list)
    new: list[PlacedViolation] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ShapeChange:
    """Both lead from the saved pages: `before` to those that the author started from, `after` to what they want."""

    gate: Gate
    before: Sequence[Edit]
    after: Sequence[Edit]
    # The IRIs that it gives to terms.
    names: Mapping[str, str] = field(default_factory=dict)

    @property
    def packages(self) -> list[Package]:
        edited = {edit.package.pk: edit.package for edit in self.after}
        return list(filter(self.gate.may_read, edited.values()))

    def states(self, package: Package) -> tuple[PackageState, PackageState] | None:
        """None where no shape is in reach, which is quick to tell."""
        live = PackageState.live(self.gate, package)
        if not (conventions_of(live.package).shapes_from or live.may_have_shapes([*self.before, *self.after])):
            return None
        return live.edited(self.before), live.edited(self.after)

    def check(self, package: Package) -> ShapeCheck | None:
        """A preview asks several times, so the gate keeps the answer."""
        if (states := self.states(package)) is None:
            return None
        key = ShapeCheck, package.pk, newest_change(), *map(identity_of, (self.before, self.after)), *self.names.items()
        return self.gate.remembered(key, lambda: self._check(*states))

    def _check(self, before: PackageState, after: PackageState) -> ShapeCheck:
        if not after.shapes.active:
            return ShapeCheck(after, gaps=gaps_of_run(after, ShapeFindings()))
        budget = Budget(Deadline().limits())
        old, new = Validator(before, budget, self.before), Validator(after, budget, self.after)
        found = ShapeFindings()
        try:
            found = new.of(new.affected_since(old, list({**before.changed, **after.changed})))
            former = {iri: was for was, iri in self.names.items()}
            nodes = dict.fromkeys(each.found.target for each in found.violations)
            # What was found so far can be told only once it is known to be new.
            budget.start(Deadline().limits())
            earlier = old.of([*nodes, *(former[iri] for iri in former if iri in nodes)] if nodes else [])
        except (OutOfTime, OutOfMemory) as stop:
            earlier = ShapeFindings(stopped=str(stop))
        if earlier.stopped or earlier.problems:
            return ShapeCheck(after, found.violations, [], gaps_of_run(after, earlier))
        known = Counter(self._key(each.found) for each in earlier.violations)
        brought = []
        for each in found.violations:
            known[key := self._key(each.found)] -= 1
            brought += [each] * (known[key] < 0)
        return ShapeCheck(after, found.violations, brought, gaps_of_run(after, found))

    def _key(self, found: ShapeViolation) -> object:
        """A fault stays the same when its term is renamed, or its shape is reworded."""
        path = path_text(found.path, lambda iri: self.names.get(iri, iri)) if found.path else ""
        terms = found.focus, found.value, found.lacking
        ends = ["" if is_blank(each) else self.names.get(str(each), each) for each in terms]
        return *ends, path, found.component, found.severity

    def spoilt(self, package: Package) -> list[str]:
        """The shapes that would newly be ill-formed."""
        if (states := self.states(package)) is None:
            return []

        def key(state: PackageState, problem: ShapeProblem) -> tuple[str, str]:
            return self.names.get(owner := state.shapes.owner(problem.shape), owner), problem.cause

        before, after = states
        problems = [each for each in after.shapes.problems if each.ill_formed]
        old = Counter(key(before, each) for each in before.shapes.problems) if problems else Counter()
        new = Counter(key(after, each) for each in problems) - old
        return [f"{after.words.shape(e.shape)}: {e.cause}" for e in problems if key(after, e) in new]


def require_well_formed(change: ShapeChange) -> None:
    if spoilt := [text for package in change.packages for text in change.spoilt(package)]:
        raise Invalid(f"This would leave a shape ill-formed. In {listed(spoilt[:MOST_NAMED], len(spoilt))}.")


def shape_warnings(change: ShapeChange) -> Iterator[str]:
    """A house rule for saves speaks for itself."""
    for package in change.packages:
        if spoilt := change.spoilt(package):
            yield f"An ill-formed shape is left out of validation. In {listed(spoilt[:MOST_NAMED], len(spoilt))}."
        if len(change.after) <= MOST_PAGES_WARNED_OF and (check := change.check(package)):
            rules = [] if change.gate.proposing else rules_of([package], Occasion.SAVE)
            is_ruled = any(rule.kind == HouseRule.Kind.SHAPES for rule in rules)
            new = [each for each in check.new if not (is_ruled and _is_grave(each))]
            for each in shown(check.state, new[:MOST_NAMED]):
                yield f"Against a shape: {_in_words(each)}"
            if len(new) > MOST_NAMED:
                yield f"Against shapes: {len(new) - MOST_NAMED:,} more."
            if not is_ruled:
                yield from (f"The check against shapes is incomplete. {gap}" for gap in check.gaps)
    yield from _stale_queries(change) if change.names else ()


def _stale_queries(change: ShapeChange) -> Iterator[str]:
    for package in filter(change.gate.may_read, affected(change.gate.graph, (each.pk for each in change.packages))):
        for state in (change.states(package) or ())[1:]:
            for shape, constraints in state.shapes.queries.items():
                named = {iri for each in constraints for iri in named_in(each.query.text, dict(each.query.prefixes))}
                for iri in sorted(named.intersection(change.names)):
                    yield f"The query of {state.words.shape(shape)} still names <{iri}>. Edit it by hand."


def breaches_by(change: ShapeChange, rules: Iterable[HouseRule]) -> Iterator[RuleBreach]:
    """Other kinds of rule are passed over."""
    for rule in rules:
        is_due = rule.kind == HouseRule.Kind.SHAPES and change.gate.may_read(rule.package)
        if is_due and (check := change.check(rule.package)):
            yield from _breaches(rule, check.state, check.new)
            for gap in check.gaps:
                yield RuleBreach(rule.package, False, f"The check against shapes is incomplete. {gap}")


def standing_breaches(gate: Gate, rule: HouseRule, limits: Limits) -> Iterator[RuleBreach]:
    """A validation that didn't finish, or can't read its shapes, breaks the rule. Other gaps are only warned of."""
    state = PackageState.live(gate, rule.package)
    findings = (report_at_once(state) or whole_report(gate, rule.package, limits)).findings
    yield from _breaches(rule, state, findings.violations)
    if gaps := all_gaps(state, findings):
        is_error = rule.is_error and bool(findings.stopped or findings.problems or state.lacks_source)
        yield RuleBreach(
            rule.package, is_error, f"The check against shapes is incomplete. {' '.join(gaps[:MOST_NAMED])}"
        )


def _breaches(rule: HouseRule, state: PackageState, violations: Sequence[PlacedViolation]) -> Iterator[RuleBreach]:
    if grave := list(filter(_is_grave, violations)):
        some = [_in_words(each).removesuffix(".") for each in shown(state, grave[:MOST_NAMED])]
        yield RuleBreach(rule.package, rule.is_error, f"Against a shape: {listed(some, len(grave))}.")


def _is_grave(violation: PlacedViolation) -> bool:
    return level_of(violation.found) == "violation"


def _in_words(violation: ShownViolation) -> str:
    return f"{violation.who} – {violation.message}"


def violations_after(change: ShapeChange, package: Package, term: str) -> list[ShownViolation]:
    """All that the edits would leave on the fields of one term, new or not."""
    check = change.check(package) if change.after else None
    return shown(check.state, [each for each in check.all if each.found.focus == term]) if check else []


def violations_of(state: PackageState, term: str) -> tuple[list[ShownViolation], list[str]]:
    """Those of one term as it is, with the reasons why some may be missing."""
    if not state.shapes.active:
        return [], []
    edits = edits_in(state.gate, overlay) if (overlay := overlay_of(state.gate)) else []
    try:
        found = Validator(state, Budget(Deadline().limits()), edits).of([term])
    except (OutOfTime, OutOfMemory) as stop:
        found = ShapeFindings(stopped=str(stop))
    return shown(state, found.violations), gaps_of_run(state, found)


def inferred_members(state: PackageState, of: str) -> set[str]:
    """Empty unless the package validates with inferences, and there is time to find them."""
    try:
        triples, _ = Validator(state, Budget(Deadline().limits())).inferences
    except (OutOfTime, OutOfMemory):
        return set()
    return set(instances(TripleIndex(triples), of))
