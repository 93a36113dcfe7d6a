"""Putting rules in sets, and switching sets. Each is an ordinary change, with a history."""

from collections.abc import Callable, Collection

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.plans import Plan
from packages_app.content.summary import storable
from packages_app.errors import Invalid, NotFound
from packages_app.models import Package
from packages_app.reading.rules.rules import rules_in
from reasoner.owl import DLSafeRule
from reasoner.owl.rules import is_off
from reasoner.rules.sets import placed_in, set_of, switched


def switching(gate: Gate, package: Package, on: Collection[str], off: Collection[str]) -> Plan:
    """Of the package's own sets. All switch at once."""
    known = {set_of(rule) for rule, stated in rules_in(gate, package) if stated.package == package}
    if unknown := {*on, *off} - known:
        raise NotFound(f"{package.name} has no rule set “{min(unknown)}”. An imported one is switched at its home.")
    if set(on) & set(off):
        raise Invalid("A set can't be switched both on and off.")

    def switch(rule: DLSafeRule) -> DLSafeRule:
        return switched(rule, set_of(rule) in on) if set_of(rule) in {*on, *off} else rule

    said = [f"{', '.join(sorted(names))} {word}" for names, word in ((on, "on"), (off, "off")) if names]
    return _rewriting(gate, package, lambda rule, _: switch(rule), f"Switch {' and '.join(said)}"[:400])


def placing(gate: Gate, package: Package, iri: str, name: str) -> Plan:
    """A rule that is off stays off. One that joins a set which is off is switched off with it."""
    name = " ".join(storable(name).split())[:100]
    own = [(rule, stated.iri) for rule, stated in rules_in(gate, package) if stated.package == package]
    if iri not in (each for _, each in own):
        raise NotFound(f"{package.name} states no such rule.")
    others = [rule for rule, its_iri in own if name and set_of(rule) == name and its_iri != iri]
    set_is_off = bool(others) and all(map(is_off, others))

    def move(rule: DLSafeRule, its_iri: str) -> DLSafeRule:
        if its_iri != iri or set_of(rule) == name:
            return rule
        return switched(placed_in(rule, name), on=False) if set_is_off else placed_in(rule, name)

    summary = f"Put a rule in the set {name}{', which is off' * set_is_off}" if name else "Take a rule out of its set"
    return _rewriting(gate, package, move, summary)


def _rewriting(gate: Gate, package: Package, rewrite: Callable[[DLSafeRule, str], DLSafeRule], summary: str) -> Plan:
    def edits() -> list[PageEdit]:
        own = [(rule, stated) for rule, stated in rules_in(gate, package) if stated.package == package]
        changes = ((stated.page, rule, rewrite(rule, stated.iri)) for rule, stated in own)
        return combined(PageEdit(package, page, [new], [old]) for page, old, new in changes if new != old)

    return Plan(edits, summary)
