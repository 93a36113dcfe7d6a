"""What undoing a change concerns besides its pages: who may do it, and the imports that it changed."""

from packages_app.access.gate import Gate
from packages_app.actions.borrowing import copy_undo
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.import_links import Links, links_before
from packages_app.errors import EditConflict, Forbidden, Invalid, Refusal
from packages_app.models import Change, ChangedPackage, Copy, Import, Package


def is_of_an_import(change: Change) -> bool:
    while change.undoes is not None:
        change = change.undoes
    return change.kind == Change.Kind.IMPORT


def answering_for(gate: Gate, number: int) -> list[Package]:
    """The packages whose roles and approval apply: an importer stands in for its extract or pin."""
    importers = {step.copy_id: step.copy.importer_id for step in copy_undo.steps_of(number)}
    touched = ChangedPackage.objects.filter(change__number=number).values_list("package", flat=True)
    return [gate.graph.packages[pk] for pk in dict.fromkeys(importers.get(pk, pk) for pk in touched)]


def may_undo(gate: Gate, number: int) -> bool:
    """At once, or by a proposal."""
    is_proposed = any(map(gate.must_propose, answering_for(gate, number)))
    try:
        require_undoable(gate.in_proposal(None) if is_proposed else gate, Change.objects.get(number=number))
    except Refusal:
        return False
    return True


def require_undoable(gate: Gate, change: Change) -> None:
    packages = answering_for(gate, change.number or 0)
    for package in packages:
        if not gate.may_read(package):
            raise Forbidden("Undoing this change needs the role of editor in every package that it touched.")
        require_editable(gate, package, upload=is_of_an_import(change))
    if Copy.objects.filter(package__in=packages).exists():
        raise Invalid("The site didn't record what the extract or pin held before this change, so it can't be undone.")


def old_links(gate: Gate, number: int) -> Links:
    """What the imports stood for that the change gave another package, or none."""
    made = {(link.package_id, link.iri): link for link in Import.objects.filter(since=number)}
    links, packages = {}, gate.graph.packages
    for old in links_before(number):
        now = next((link for link in gate.graph.links(old.package_id) if link.iri == old.iri), None)
        if new := made.get((old.package_id, old.iri)):
            if now and now.target_id not in (old.target_id, new.target_id):
                raise EditConflict(f"The import <{old.iri}> was changed again since. Undo that first.")
            links[packages[old.package_id].name, old.iri] = packages.get(old.target_id or 0)
        elif old.target_id is None and now is None and not gate.proposing:
            # It was missing, whatever it may have stood for before that.
            links[packages[old.package_id].name, old.iri] = None
    return links
