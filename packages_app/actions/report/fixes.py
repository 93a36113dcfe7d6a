"""Mending the rows of the report that take no judgement."""

from collections.abc import Collection

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.plans import Plan
from packages_app.content.home_pages import place
from packages_app.content.summary import storable
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.report.excerpt import Excerpt
from packages_app.reading.report.foresight import proposed
from packages_app.reading.report.rows import fix_name
from reasoner.report import RULES

MOST_AT_ONCE = 1000


def fixing(gate: Gate, package: Package, fixes: Collection[str]) -> Plan:
    """`fixes` are named as the rows of one rule name them. Those whose rows are gone are passed over."""
    package = require_editable(gate, package)
    parts = [storable(name).split(" ", 2) for name in fixes]
    if not 0 < len(parts) <= MOST_AT_ONCE or any(len(each) < 3 or each[0] not in RULES for each in parts):
        raise Invalid(f"Name from 1 to {MOST_AT_ONCE:,} fixes, as the report's rows give them.")
    if len({each[0] for each in parts}) > 1:
        raise Invalid("Fix one rule's rows at a time, since two rules may want to change the same text.")
    rule, wanted = RULES[parts[0][0]], set(fixes)

    def edits() -> list[PageEdit]:
        excerpt, found = Excerpt(gate, package, [rule]), []
        for row in excerpt.rows({each[2] for each in parts}, proposed(gate, excerpt)):
            if row.fix and fix_name(row) in wanted:
                found.append(PageEdit(package, row.term, remove=row.fix.remove))
                found += [PageEdit(package, term, lines) for term, lines in place(row.fix.add).items()]
        merged = combined(edit for edit in found if edit.add or edit.remove)
        return [PageEdit(package, each.term, list(dict.fromkeys(each.add)), each.remove) for each in merged]

    return Plan(edits, f"Fix “{rule.title}”")
