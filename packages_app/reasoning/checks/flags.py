"""The marks that checks left on pages and changes, as a viewer may see them."""

from collections.abc import Iterable
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.models import Flag, Package, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.checks.edit_check import EVERYTHING
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.loading.loader import STOPS
from packages_app.reasoning.questions.result_filter import ResultFilter
from packages_app.reasoning.rankings import conflicts

MOST_SHOWN = 5


@dataclass(frozen=True)
class Mark:
    """`within` is None if the conflict is hidden from the viewer, and `term` if it is an inconsistency."""

    state: str
    change: int
    within: Package | None = None
    term: Term | None = None
    other: int | None = None
    # Why it is unchecked.
    reason: str = ""
    unranked: bool = False


_standing = Prepared(lambda package, key: Flag.objects.filter(package=package, key=key, settled=None).values_list("pk"))


def marks_on(gate: Gate, package: Package, term: str) -> list[Mark]:
    """Those that still stand. Only people who can mend the page learn of a conflict that is hidden from them."""
    if term in gate.hidden(gate.readable(package).pk) or not _standing(package.pk, key_of(term)):
        return []
    flags = Flag.objects.filter(package=package, key=key_of(term), settled=None).select_related("change", "other")
    marks: dict[object, Mark] = {}
    for flag in flags.order_by("-change__number")[:MOST_SHOWN]:
        if mark := _mark(gate, package, flag):
            marks.setdefault((mark.state, mark.within, mark.term), mark)
    return list(marks.values())


def is_flagged_inconsistent(package: Package) -> bool:
    return Flag.objects.filter(within=package, term="", settled=None).exists()


def states_of(gate: Gate, numbers: Iterable[int]) -> dict[int, str]:
    """For the changes that are unchecked, or that brought a conflict into a package that the viewer may read."""
    readable = {package.pk for package in gate.packages()}
    flags = Flag.objects.filter(change__number__among=list(numbers), package__among=readable)
    rows = flags.values_list("change__number", "state", "within", "term").distinct()
    return {
        number: state
        for number, state, within, term in rows
        if number is not None
        if within is None or state == Flag.State.FORCED or (within in readable and term not in gate.hidden(within))
    }


def why_unchecked(gate: Gate, number: int) -> Mark | None:
    readable = {package.pk for package in gate.packages()}
    flag = Flag.objects.filter(change__number=number, package__among=readable, within=None).first()
    return Mark(flag.state, number, reason=flag.reason) if flag else None


def _mark(gate: Gate, package: Package, flag: Flag) -> Mark | None:
    number = flag.change.number or 0
    if flag.within_id is None:
        return Mark(flag.state, number, reason=flag.reason)
    within = gate.graph.packages[flag.within_id]
    terms = ResultFilter(gate, within).terms([flag.term]) if gate.may_read(within) and flag.term != EVERYTHING else []
    if not gate.may_read(within) or (flag.term != EVERYTHING and not terms):
        return Mark(flag.state, number) if gate.may_edit(package) else None
    if (_seen_to_be_ranked if flag.unranked else _seen_to_be_gone)(gate, within, flag.term):
        return None
    other = flag.other
    readable = [each.pk for each in gate.packages()]
    names_other = other is not None and other.packages.filter(package__among=readable).exists()
    other_number = other.number if other and names_other else None
    return Mark(flag.state, number, within, next(iter(terms), None), other_number, unranked=flag.unranked)


def _seen_to_be_ranked(gate: Gate, within: Package, term: str) -> bool:
    if inferences.status(gate, within).complete and _seen_to_be_gone(gate, within, term):
        return all(each.iri != term for each in inferences.unranked(gate, within))
    survey = conflicts.current_survey(gate, within)
    if survey is None or survey.more or any(gap.kind in STOPS for gap in survey.gaps) or not survey.consistent:
        return False
    return not any(term in (each.empty, *each.derived) for each in survey.conflicts)


def _seen_to_be_gone(gate: Gate, within: Package, term: str) -> bool:
    """Not every way of mending a conflict goes through the check, which would settle the flag."""
    status = inferences.status(gate, within)
    if not (status.current and status.consistent) or any(gap.kind.startswith("out of") for gap in status.gaps):
        return False
    return term == EVERYTHING or not inferences.unsatisfiable_among(gate, within, [term])
