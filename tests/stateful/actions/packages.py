"""Packages, their imports and settings, and views."""

from packages_app.actions.files import import_supply
from packages_app.actions.packages import members, package_edit, views
from packages_app.actions.proposals import proposal_review
from packages_app.models import Package, Role
from tests.stateful.site import OUTSIDER
from tests.stateful.state import ADMIN, short
from tests.stateful.steps import Step, action


def _is_import(each):
    return each.head == "Import"


@action(1)
def create_package(run):
    (gate, parent), name = run.somewhere(role=Role.MANAGER), run.new_name()
    parent = parent if run.chance(0.7) else None
    words = f"{name} in {parent.name}" if parent else name
    return Step(gate, words, lambda: package_edit.create_package(gate, name, parent=parent, readers="anyone"))


def _another(run, gate, package):
    others = (pk for pk, each in run.state.packages.items() if pk not in run.state.copies and not each.site_id)
    return gate.graph.packages[run.pick(pk for pk in others if pk not in run.state.closure(package.pk))]


@action(1.5)
def add_import(run):
    gate, package = run.somewhere()
    target = _another(run, gate, package)
    return Step(gate, f"{package.name} {target.name}", lambda: package_edit.add_import(gate, package, target))


@action(0.7)
def remove_import(run):
    pk, iri, _ = run.pick(link for link in run.state.links if link[0] in run.state.own)
    gate, package = run.somewhere([pk])
    words = f"{package.name} {short(iri)}"
    return Step(gate, words, lambda: package_edit.remove_import(gate, package, iri), may_remove=_is_import)


@action(0.5)
def supply_import(run):
    pk, iri, _ = run.pick(link for link in run.state.links if link[2] is None)
    gate, package = run.somewhere([pk])
    target = _another(run, gate, package)
    words = f"{package.name} {short(iri)} with {target.name}"
    return Step(gate, words, lambda: import_supply.supply_with_package(gate, package, iri, target))


@action(0.7)
def publish_view(run):
    (gate, source), name = run.somewhere(role=Role.MANAGER), run.new_name()
    term = run.term(gate, source, own=True, classes=True, in_use=True)
    words = f"{name} of {source.name} with {short(term)}"
    return Step(gate, words, lambda: views.publish_view(gate, name, [source], [term], "anyone"))


def _in_a_view(run):
    return run.somewhere([pk for pk, each in run.state.packages.items() if each.is_view], Role.MANAGER)


@action(1, after=["publish_view"])
def offer_term(run):
    gate, view = _in_a_view(run)
    source = gate.graph.packages[run.pick(run.state.closure(view.pk)[1:2])]
    term = run.term(gate, source, own=True, in_use=True)
    return Step(gate, f"{view.name} {short(term)}", lambda: views.offer_terms(gate, view, [term]))


@action(0.5, after=["publish_view"])
def withdraw_term(run):
    gate, view = _in_a_view(run)
    term = run.term(gate, view, own=True)
    return Step(gate, f"{view.name} {short(term)}", lambda: views.withdraw_term(gate, view, term), leaves_uses=True)


@action(1, after=["publish_view"])
def define_term(run):
    gate, view = _in_a_view(run)
    label, term = run.mark("l"), run.other_class(gate, view)
    words = f"{view.name} {label} as not {short(term)}"
    return Step(gate, words, lambda: views.define_term(gate, view, label, f"not <{term}>"))


@action(1)
def set_role(run):
    gate, package = run.somewhere(role=Role.MANAGER)
    user = run.site.users[run.pick(name for name in run.site.users if name not in (ADMIN, OUTSIDER))]
    role = run.pick([None, *Role])
    words = f"{package.name} {user.username} {role and role.label}"
    return Step(gate, words, lambda: members.set_role(gate, package, user, role))


@action(0.5)
def set_readers(run):
    (gate, package), readers = run.somewhere(role=Role.MANAGER), run.pick(Package.Readers.values)
    return Step(gate, f"{package.name} {readers}", lambda: members.set_readers(gate, package, readers))


_SWITCHES = {
    "needs_approval": proposal_review.set_needs_approval,
    "archived": package_edit.set_archived,
    "read_only": package_edit.set_read_only,
}


def _switching(run, pk, setting, on):
    gate, package = run.somewhere([pk], Role.MANAGER)
    return Step(gate, f"{package.name} {setting}", lambda: _SWITCHES[setting](gate, package, on))


@action(1)
def switch_on(run):
    return _switching(run, run.pick(run.state.own), run.pick([*_SWITCHES, "needs_approval", "needs_approval"]), True)


@action(5, after=["switch_on"])
def switch_off(run):
    on = [(pk, each) for pk in run.state.own for each in _SWITCHES if getattr(run.state.packages[pk], each)]
    return _switching(run, *run.pick(on), False)


@action(0.3)
def rename_package(run):
    (gate, package), name = run.somewhere(role=Role.MANAGER), f"p{next(run.numbers)}"
    return Step(gate, f"{package.name} {name}", lambda: package_edit.rename_package(gate, package, name))


@action(0.5)
def nest_package(run):
    gate, package = run.somewhere(role=Role.MANAGER)
    parent = gate.graph.packages.get(run.pick(pk for pk in [None, *run.state.own] if pk != package.pk))
    words = f"{package.name} in {parent and parent.name}"
    return Step(gate, words, lambda: package_edit.nest_package(gate, package, parent, confirmed=True))
