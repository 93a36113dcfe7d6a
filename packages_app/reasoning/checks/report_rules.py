"""What a change newly breaks of the report's rules: as house rules, and as warnings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.conventions import OBO_DEFINITION, conventions_of
from packages_app.content.mentions import terms_in
from packages_app.content.summary import fold, summarise
from packages_app.models import PACKAGE_PAGE, HouseRule, Name, Package, PageVersion, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.projects.checks import checked_scope, settings_of
from packages_app.reading.report.current import remembered_report, whole_report
from packages_app.reading.report.excerpt import Excerpt
from packages_app.reading.report.foresight import edited, new_rows, proposed
from packages_app.reading.report.rules import profile_with, rule_of
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.checks.house_rules import MOST_NAMED, RuleBreach, listed, rules_of
from packages_app.reasoning.loading.source import Edit
from packages_app.storage.pages.store import Stored
from reasoner.owl import skos
from reasoner.projects.checks import ReportSettings
from reasoner.report import PROFILES, Row, Rule

# A larger change is an upload or a rework, whose faults are better read in the report.
MOST_PAGES_WARNED_OF = 1000
_called = Prepared(
    lambda packages, folded: (
        PageVersion.objects.live()
        .filter(package__within=packages, pk__in=Name.objects.filter(folded__among=folded).values("version"))
        .exclude(key=key_of(PACKAGE_PAGE))
        .values_list("pk")
    )
)


def breaches_by(
    gate: Gate, rules: Iterable[HouseRule], edits: Sequence[Edit], names: Mapping[str, str]
) -> Iterator[RuleBreach]:
    """Other kinds of rule are passed over. `names` has the IRIs that the edits give to terms."""
    by_package = defaultdict(list)
    for rule in rules:
        if check := rule_of(rule):
            by_package[rule.package].append((rule, check))
    for package, pairs in by_package.items():
        excerpt = Excerpt(gate, package, list(dict.fromkeys(check for _, check in pairs)))
        after = edited(excerpt, {}, ((each.package.pk, each.term, each.add, each.remove) for each in edits))
        rows = new_rows(excerpt, {}, after, excerpt.affected({}, after), names)
        covers = _coverage(gate, package)
        for rule, check in pairs:
            if terms := [row.term for row in rows if row.rule == check.name and covers(row.term)]:
                yield RuleBreach(package, rule.is_error, _in_words(gate, package, check, terms, edits))


def standing_breaches(gate: Gate, rule: HouseRule, check: Rule) -> list[RuleBreach]:
    profile = profile_with(check)
    report = remembered_report(gate, rule.package, profile) or whole_report(gate, rule.package, profile)
    covers = _coverage(gate, rule.package)
    terms = [row.term for row in report.rows if row.rule == check.name and covers(row.term)]
    return [RuleBreach(rule.package, rule.is_error, _in_words(gate, rule.package, check, terms))] if terms else []


def _coverage(gate: Gate, package: Package) -> Callable[[str], bool]:
    """A house rule finds fault with no term that a project's report leaves out."""
    return (settings_of(gate, package) or ReportSettings(())).covers


def report_warnings(gate: Gate, edits: Sequence[Edit], names: Mapping[str, str]) -> list[str]:
    """New labels that are synonyms already; and the new rows of the Foundry's rules or SKOS's, where they apply."""
    told: list[str] = []
    packages = {edit.package.pk: edit.package for edit in edits} if len(edits) <= MOST_PAGES_WARNED_OF else {}
    for package in filter(gate.may_read, packages.values()):
        clashes = _taken_as_synonyms(gate, package, edits)
        told += list(clashes.values())[:MOST_NAMED]
        if len(clashes) > MOST_NAMED:
            told.append(f"{len(clashes) - MOST_NAMED:,} more of the new labels are already synonyms.")
        settings = settings_of(gate, package) or ReportSettings(_usual_rules(package))
        if rules := [*settings.rules, *_skos_rules(package, edits)]:
            # A house rule speaks for itself.
            ruled = {check.name for check in map(rule_of, rules_of([package])) if check}
            rules = list({rule.name: rule for rule in rules if rule.name not in ruled}.values())
            rows = [row for row in _brought(gate, package, rules, edits, names) if settings.covers(row.term)]
            rows = [row for row in rows if row.rule != "duplicate_label_synonym" or row.term not in clashes]
            for rule in rules:
                if terms := [row.term for row in rows if row.rule == rule.name]:
                    told.append(f"New in the report. {_in_words(gate, package, rule, terms, edits)} {rule.advice}")
    return list(dict.fromkeys(told))


def _usual_rules(package: Package) -> tuple[Rule, ...]:
    return PROFILES["foundry"].rules if conventions_of(package).definition == OBO_DEFINITION else ()


def _skos_rules(package: Package, edits: Sequence[Edit]) -> tuple[Rule, ...]:
    named = terms_in(*(line for edit in edits if edit.package == package for line in (*edit.add, *edit.remove)))
    bears_on_skos = any(skos.is_skos(iri) and iri not in (skos.DEFINITION, *skos.NOTES) for iri in named)
    return PROFILES["skos"].rules if bears_on_skos else ()


def _brought(
    gate: Gate, package: Package, rules: Sequence[Rule], edits: Sequence[Edit], names: Mapping[str, str]
) -> list[Row]:
    """Where nearly every page is concerned, a save isn't kept waiting for more than the edited ones."""
    excerpt = Excerpt(gate, package, rules)
    before = proposed(gate, excerpt)
    after = edited(excerpt, before, ((each.package.pk, each.term, each.add, each.remove) for each in edits))
    terms = excerpt.affected(before, after)
    return new_rows(excerpt, before, after, {edit.term for edit in edits} if terms is None else terms, names)


def _taken_as_synonyms(gate: Gate, package: Package, edits: Sequence[Edit]) -> dict[str, str]:
    """For each term with such a label, what to tell its author."""
    own = conventions_of(package)
    edits = [edit for edit in edits if edit.term]
    # A label that only moves with its term, or gains a source, isn't new.
    going = {label for edit in edits if edit.remove for label in summarise(edit.term, edit.remove, own).labels}
    here = (edit for edit in edits if edit.package == package)
    labels = [(edit.term, label) for edit in here for label in summarise(edit.term, edit.add, own).labels]
    if not (labels := [(term, label) for term, label in labels if label not in going]):
        return {}
    scope, holders = checked_scope(gate, package), defaultdict(set)
    removed = {(edit.package.pk, edit.term): set(edit.remove) for edit in edits}
    named = _called.flat(scope.shown, {fold(label) for _, label in labels})
    for page in restrict(gate, Stored.stream_ids(named), scope):
        lines = [line for line in page.lines if line not in removed.get((page.package, page.iri), ())]
        summary = summarise(page.iri, lines, conventions_of(gate.graph.packages[page.package]))
        for synonym in () if summary.deprecated else summary.synonyms:
            holders[synonym.strip().casefold()].add(page.iri)
    found = {}
    for term, label in labels:
        if others := sorted(holders[label.strip().casefold()] - {term}):
            names = WikiNames(gate, package)
            some = [f"'{names.term(iri).label}'" for iri in others[:MOST_NAMED]]
            found[term] = f"The label '{label}' is already a synonym of {listed(some, len(others))}. Is it the same?"
    return found


def _in_words(gate: Gate, package: Package, rule: Rule, terms: Iterable[str], edits: Sequence[Edit] = ()) -> str:
    terms = list(dict.fromkeys(terms))
    names, some = WikiNames(gate, package), terms[:MOST_NAMED]
    names.foresee((edit.package, edit.term, edit.add) for edit in edits if edit.term in some)
    return f"{rule.title} ({rule.name}): {listed([names.term(iri).label for iri in some], len(terms))}."
