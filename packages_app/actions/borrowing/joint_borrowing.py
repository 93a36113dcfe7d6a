"""Borrowing as a part of another change: of an edit that uses the terms, or of a proposal that asks for it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import extracts
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.content.copy_orders import CopyOrder, order_in
from packages_app.content.lines import Line
from packages_app.content.mentions import terms_in
from packages_app.errors import Invalid
from packages_app.models import PACKAGE_PAGE, Import, Package
from packages_app.reading.borrowing.copies import copies_of, releases_of
from packages_app.reasoning.loading.source import Edit
from packages_app.storage.pages import store
from packages_app.storage.terms.mentions import known, with_pages
from reasoner import owl
from reasoner.owl.vocabulary import is_built_in


def borrowing_for(gate: Gate, package: Package, sources: Sequence[Package], plan: Plan) -> Plan:
    """Also borrows those terms of the sources that the plan uses and the package lacks.

    A property that only makes notes, such as that of definitions, is declared and not borrowed.
    """
    lines = [line for edit in plan.edits() if edit.package == package for line in edit.add]
    named = {iri for line in lines for iri in _said_of(line)}
    lacking = {iri for iri in named.union(terms_in(*lines)) if not is_built_in(iri)}
    lacking -= known(gate.scope(package).shown, lacking)
    for source in sources:
        theirs = set(gate.hidden(source.pk).visible(with_pages(gate.scope(source).shown, lacking)))
        lacking -= theirs
        notes = [PageEdit(package, iri, [owl.Declaration(owl.AnnotationProperty(iri))]) for iri in theirs - named]
        plan = plan.and_also(sorted(notes, key=lambda edit: edit.term))
        if wanted := theirs & named:
            plan = plan.joined(extracts.borrowing(gate, package, source, wanted))
    return plan


def links_to(package: Package, sources: Sequence[Package]) -> list[Import]:
    """For a gate that is to know the terms of the sources before any is borrowed."""
    return [Import(package_id=package.pk, iri=f" {each.name}", target_id=each.pk, since=0) for each in sources]


def _said_of(line: Line) -> list[str]:
    if isinstance(line, owl.AnnotationAssertion):
        return owl.mentioned_iris(line.value)
    return owl.mentioned_iris(owl.without_annotations(line)) if isinstance(line, owl.Axiom) else []


def fulfilling(gate: Gate, plan: Plan, proposed: Iterable[Edit]) -> Plan:
    """The plan of a proposal, which does what its orders ask in place of saving them."""
    orders: dict[tuple[Package, str], list[CopyOrder]] = defaultdict(list)
    for edit in proposed:
        for order in filter(None, map(order_in, edit.add)) if edit.term == PACKAGE_PAGE else ():
            orders[edit.package, order.source].append(order)
    if not orders:
        return plan
    whole = replace(plan, edits=lambda: [replace(e, add=[x for x in e.add if not order_in(x)]) for e in plan.edits()])
    for (package, name), its_orders in orders.items():
        whole = whole.joined(_ordered(gate, package, gate.package(name), its_orders))
    return whole


def _ordered(gate: Gate, package: Package, source: Package, orders: list[CopyOrder]) -> Plan:
    if all(order.term for order in orders):
        return extracts.borrowing(gate, package, source, [order.term for order in orders])
    if len(orders) > 1:
        raise Invalid(f"Taking another version of {source.name} needs a proposal that asks nothing else of it.")
    [order], copy = orders, next((each for each in copies_of(gate, package) if each.source == source), None)
    release = next((each for each in releases_of(gate, source) if each.name == order.release), None)
    if release:
        return (
            extracts.moving_on(gate, copy, release.at, release)
            if copy
            else extracts.pinning(gate, package, source, release)
        )
    if copy and order.change.isdecimal() and len(order.change) < 19 and int(order.change) <= store.newest_change():
        return extracts.moving_on(gate, copy, int(order.change), None)
    raise Invalid(f"{package.name} can't take that version of {source.name}. Drop this edit from the proposal.")
