"""Mending the rows of the report that take no judgement."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.patterns.row_fixes import fixed_cells
from packages_app.content.home_pages import place
from packages_app.content.summary import storable
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.patterns.pages import patterns_in
from packages_app.reading.report.excerpt import Excerpt
from packages_app.reading.report.foresight import proposed
from packages_app.reading.report.rows import ReportRow, fix_name
from packages_app.reading.terms.redirects import called
from reasoner.report import RULES
from reasoner.report.rules import Fix, Rule

MOST_AT_ONCE = 1000


def fixing(gate: Gate, package: Package, fixes: Collection[str]) -> Plan:
    """`fixes` are named as the rows of one rule name them. Those whose rows are gone are passed over.

    What a pattern or a template makes is mended in its cell too, or else left.
    """
    package = require_editable(gate, package)
    parts = [storable(name).split(" ", 2) for name in fixes]
    if not 0 < len(parts) <= MOST_AT_ONCE or any(len(each) < 3 or each[0] not in RULES for each in parts):
        raise Invalid(f"Name from 1 to {MOST_AT_ONCE:,} fixes, as the report's rows give them.")
    if len({each[0] for each in parts}) > 1:
        raise Invalid("Fix one rule's rows at a time, since two rules may want to change the same text.")
    rule, wanted = RULES[parts[0][0]], set(fixes)

    def worked_out() -> tuple[list[PageEdit], dict[str, str]]:
        by_term = _fixes(gate, package, rule, {each[2] for each in parts}, wanted)
        found, left = fixed_cells(gate, package, by_term)
        for term, fix in ((term, fix) for term, own in by_term.items() if term not in left for fix in own):
            found.append(PageEdit(package, term, remove=fix.remove))
            found += [PageEdit(package, page, lines) for page, lines in place(fix.add).items()]
        merged = combined(edit for edit in found if edit.add or edit.remove)
        return [PageEdit(package, each.term, list(dict.fromkeys(each.add)), each.remove) for each in merged], left

    edits, left = worked_out()
    notes = [_not_fixed(gate, package, left, name) for name in sorted(set(left.values()))]
    if notes and not edits:
        raise Invalid(" ".join(notes))
    return Plan(lambda: worked_out()[0], f"Fix “{rule.title}”", options=Options(notes=notes))


def worded_by_patterns(gate: Gate, package: Package, rows: Sequence[ReportRow]) -> dict[str, str]:
    """Of one rule's rows, the terms that `fixing` would leave, each with the name of its pattern."""
    terms = {row.term for row in rows}
    if not patterns_in(gate, [package.pk], terms):
        return {}
    fixes = _fixes(gate, package, RULES[rows[0].rule], terms, {row.fix for row in rows})
    return fixed_cells(gate, package, fixes).left


def _fixes(gate: Gate, package: Package, rule: Rule, terms: set[str], wanted: set[str]) -> dict[str, list[Fix]]:
    excerpt, by_term = Excerpt(gate, package, [rule]), defaultdict(list)
    for row in excerpt.rows(terms, proposed(gate, excerpt)):
        if row.fix and fix_name(row) in wanted:
            by_term[row.term].append(row.fix)
    return by_term


def _not_fixed(gate: Gate, package: Package, left: Mapping[str, str], pattern: str) -> str:
    first, *others = (term for term, name in left.items() if name == pattern)
    terms = f"{called(gate, package, first)} and {len(others):,} more" if others else called(gate, package, first)
    return f"Not fixed: {terms}. The pattern {pattern} words that text, so edit the pattern, or give the row its own."
