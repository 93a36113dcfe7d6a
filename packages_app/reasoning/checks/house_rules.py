"""A package's house rules, and what breaks them. A change answers only for the breaches that it would bring."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.home_pages import place
from packages_app.content.lines import Line, by_identity
from packages_app.content.summary import summarise
from packages_app.models import PACKAGE_PAGE, Classification, HouseRule, Inference, Kind, Package, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.packages.report import (
    TITLES,
    Fault,
    Item,
    deprecated_uses,
    faults_of,
    labelled,
    package_report,
)
from packages_app.reading.pages.pages import said_about
from packages_app.reading.report.rules import rule_of
from packages_app.reading.terms.entries import term_pages
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.checks.edit_check import Check, WhatIf
from packages_app.reasoning.loading.loader import knowledge_for
from packages_app.reasoning.loading.source import Edit
from packages_app.reasoning.questions.result_filter import ResultFilter
from packages_app.storage.pages.store import pages_at
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl
from reasoner.errors import Stopped
from reasoner.limits import Limits
from reasoner.syntax.functional import read_axiom
from reasoner.syntax.manchester import render_text

MOST_NAMED = 5
HIDDEN = "A house rule that is hidden from you is broken."
# The kinds of rule that go by the reasoner's check.
REASONED = (HouseRule.Kind.STATEMENT, HouseRule.Kind.EQUIVALENCE)


_any_rule = Prepared(lambda packages: HouseRule.objects.filter(package__among=packages).values_list("pk")[:1])


class Occasion(StrEnum):
    SAVE = "save"
    PROPOSAL = "proposal"
    RELEASE = "release"


@dataclass(frozen=True)
class RuleBreach:
    package: Package
    is_error: bool
    message: str


def rules_of(packages: Iterable[Package], occasion: Occasion | None = None) -> list[HouseRule]:
    """Unfiltered."""
    if not _any_rule(ids := [package.pk for package in packages]):
        return []
    rules = HouseRule.objects.filter(package__among=ids).select_related("package").order_by("pk")
    return [rule for rule in rules if occasion is None or occasion in rule.occasions]


def is_hidden(gate: Gate, rule: HouseRule) -> bool:
    return rule.kind == HouseRule.Kind.STATEMENT and gate.hidden(rule.package_id).hides(read_axiom(rule.subject))


def in_words(gate: Gate, rule: HouseRule) -> str:
    """What a rule demands, for one that isn't hidden and isn't a query."""
    if check := rule_of(rule):
        return f"Nothing is reported under “{check.title}” ({check.name})"
    if rule.kind == HouseRule.Kind.REPORT:
        return f"Nothing is reported under “{TITLES[Item(rule.subject)]}”"
    if rule.kind == HouseRule.Kind.SHAPES:
        return "Nothing violates a shape"
    if rule.kind == HouseRule.Kind.EQUIVALENCE:
        return "No two named classes turn out to be equivalent"
    return f"“{render_text(read_axiom(rule.subject), WikiNames(gate, rule.package))}” is answered “{rule.expected}”"


def breaches_by(
    gate: Gate,
    rule: HouseRule,
    edits: Sequence[Edit],
    check: Check | None,
    limits: Callable[[], Limits],
    later: Callable[[HouseRule], HouseRule],
    names: Mapping[str, str],
) -> Iterator[RuleBreach]:
    """For a rule that is no query, nor one for `report_rules`. `check` is that of the edits that bear on the logic.

    `later` gives the rule as the edits will leave it, and `names` the IRIs that they give to terms.
    """
    if rule.kind == HouseRule.Kind.REPORT:
        yield from _reported(gate, rule, [*_new_faults(gate, rule, edits, names), *_imported_faults(gate, rule, edits)])
    elif check and rule.kind == HouseRule.Kind.EQUIVALENCE:
        pairs = check.raw[rule.package_id].equated if rule.package_id in check.raw else []
        yield from _equated(gate, rule, pairs, check.what_if.lines(added=True), edits)
        if not check.finished:
            yield RuleBreach(rule.package, False, "There was no time to check whether classes become equivalent.")
    elif check and check.what_if.edits:
        breaches = list(_misanswered(gate, later(rule), check.what_if, limits))
        yield from breaches if breaches and not any(_misanswered(gate, rule, WhatIf([]), limits)) else []


def standing_breaches(
    gate: Gate, rule: HouseRule, classification: Callable[[], Classification], limits: Callable[[], Limits]
) -> list[RuleBreach]:
    """Of the package as it is, by a rule that is no query, nor one for `report_rules`."""
    if rule.kind == HouseRule.Kind.REPORT:
        return list(_reported(gate, rule, package_report(gate, rule.package, [Item(rule.subject)])))
    if rule.kind == HouseRule.Kind.STATEMENT:
        return list(_misanswered(gate, rule, WhatIf([]), limits, doubt_counts=True))
    rows = Inference.objects.filter(classification=classification(), relation=Inference.Relation.EQUIVALENT)
    pairs = [(one, other) for one, other in rows.filter(kind=Kind.CLASS).values_list("term", "other") if one < other]
    stated = [line for iri in {iri for pair in pairs for iri in pair} for line in said_about(gate, rule.package, iri)]
    return list(_equated(gate, rule, pairs, stated, []))


def pages_after(package: Package, edits: Sequence[Edit]) -> tuple[dict[str, list[Line]], dict[str, list[Line]]]:
    """The package's pages that the edits touch, unfiltered: as they are, and as they would be."""
    own = [edit for edit in edits if edit.package == package]
    stored = pages_at([(package.pk, edit.term) for edit in own], None)
    before = {term: UnfilteredPage.of(page).lines for (_, term), page in stored.items()}
    after = dict(before)
    for edit in own:
        going = by_identity(edit.remove)
        kept = [line for key, line in by_identity(after.get(edit.term, ())).items() if key not in going]
        after[edit.term] = [*kept, *edit.add]
    return before, after


def _new_faults(gate: Gate, rule: HouseRule, edits: Sequence[Edit], names: Mapping[str, str]) -> list[Fault]:
    before, after = pages_after(rule.package, edits)
    old = faults_of(gate, rule.package, before)
    old += [
        Fault(each.item, names.get(each.term, each.term), [names.get(iri, iri) for iri in each.others]) for each in old
    ]
    return [fault for fault in faults_of(gate, rule.package, after) if fault.item == rule.subject and fault not in old]


def _imported_faults(gate: Gate, rule: HouseRule, edits: Sequence[Edit]) -> list[Fault]:
    """On pages that stay as they are, when a term that the package imports is deprecated or takes a label in use."""
    package, hidden = rule.package, gate.hidden(rule.package_id)
    if rule.subject not in (Item.DEPRECATED_IN_USE, Item.DUPLICATE_LABEL):
        return []
    imported = set(gate.scope(package).shown) - {package.pk}
    # What new imports bring is given as lines of the package's own page.
    theirs = [each for each in edits if each.package.pk in imported or each.term == PACKAGE_PAGE]
    added = place(hidden.visible(line for each in theirs for line in each.add if isinstance(line, owl.Axiom)))
    coming = {iri: summarise(iri, lines) for iri, lines in added.items() if iri}
    edited = {each.term for each in edits if each.package == package}
    if rule.subject == Item.DUPLICATE_LABEL:
        labels = {each.label.casefold(): iri for iri, each in coming.items() if each.label and not each.deprecated}
        own = [page for page in labelled(gate, package, labels) if page.package == package.pk]
        pairs = [(page.iri, labels[page.label.casefold()]) for page in own if page.iri not in edited]
        return [Fault(Item.DUPLICATE_LABEL, iri, [other]) for iri, other in pairs if iri != other]
    old = {iri: summary for iri, summary in coming.items() if summary.deprecated}
    naming = term_pages(gate, [package.pk]).filter(mentions__key__among=map(key_of, old)).distinct()
    pages = {page.iri: page.lines for page in restrict(gate, naming) if page.iri not in edited} if old else {}
    return [fault for fault in deprecated_uses(gate, package, pages, old) if not old.keys().isdisjoint(fault.others)]


def _reported(gate: Gate, rule: HouseRule, faults: Sequence[Fault]) -> Iterator[RuleBreach]:
    if faults:
        names = WikiNames(gate, rule.package)
        terms = [names.term(fault.term).label for fault in faults[:MOST_NAMED]]
        yield RuleBreach(rule.package, rule.is_error, f"{TITLES[Item(rule.subject)]}: {listed(terms, len(faults))}.")


def _equated(
    gate: Gate, rule: HouseRule, pairs: Iterable[tuple[str, str]], stated: Iterable[Line], edits: Sequence[Edit]
) -> Iterator[RuleBreach]:
    """An equivalence that somebody has stated outright is no accident."""
    meant = [
        {getattr(each, "iri", "") for each in line.operands} for line in stated if type(line) is owl.EquivalentClasses
    ]
    accidents = [pair for pair in pairs if not any(group.issuperset(pair) for group in meant)]
    seen = ResultFilter(gate, rule.package).visible(iri for pair in accidents for iri in pair) | {
        edit.term for edit in edits
    }
    if accidents := [pair for pair in accidents if seen.issuperset(pair)]:
        names = WikiNames(gate, rule.package)
        names.foresee((edit.package, edit.term, edit.add) for edit in edits)
        words = [" and ".join(names.term(iri).label for iri in pair) for pair in accidents[:MOST_NAMED]]
        yield RuleBreach(rule.package, rule.is_error, f"Equivalent classes: {listed(words, len(accidents))}.")


def _misanswered(
    gate: Gate, rule: HouseRule, state: WhatIf, limits: Callable[[], Limits], *, doubt_counts: bool = False
) -> Iterator[RuleBreach]:
    """Unless `doubt_counts`, a question that ran into a limit is only warned of."""
    statement, hidden = read_axiom(rule.subject), is_hidden(gate, rule)
    try:
        knowledge = knowledge_for(rule.package, [statement], limits(), state.edits, state.links)
        verdict = knowledge.reasoner.ask(statement, limits=limits())
        answer = None if verdict.stopped else verdict.answer
    except Stopped:
        answer = None
    if answer is None:
        what = "a house rule that is hidden from you" if hidden else f"whether {in_words(gate, rule)}"
        yield RuleBreach(rule.package, rule.is_error and doubt_counts, f"There was no time to check {what}.")
    elif answer != rule.expected:
        message = HIDDEN if hidden else f"It is expected that {in_words(gate, rule)}, but the answer is “{answer}”."
        yield RuleBreach(rule.package, rule.is_error, message)


def listed(some: Sequence[str], total: int) -> str:
    return "; ".join(some) + (f"; and {total - len(some):,} more" if total > len(some) else "")
