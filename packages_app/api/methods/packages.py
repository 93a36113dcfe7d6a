"""Packages, ontologies and their people."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.actions.packages import members, ontologies, package_edit
from packages_app.api.paging import Cursor, Limit, Paged, by_name, from_list
from packages_app.api.registry import method
from packages_app.api.schemas import Changed, Done, OntologyName, PackageName, Readers, changed
from packages_app.models import Ontology, Package, Role
from packages_app.reading.accounts.people import find_person, members_of
from packages_app.reading.packages.packages import imports_of, packages_of, parent_of
from packages_app.reading.packages.report import Item, package_report
from packages_app.reading.pages.pages import count_pages

RoleName = Literal["reader", "contributor", "editor", "manager"]


class Import(msgspec.Struct):
    iri: str
    package: Annotated[str | None, Meta(description="Null if it is missing, or if the caller may not read it.")]


class PackageFacts(msgspec.Struct):
    name: str
    iri: str
    namespace: str
    prefixes: dict[str, str]
    parent: str | None
    imports: list[Import]
    readers: str
    pages: int
    role: Annotated[str | None, Meta(description="The caller's.")]
    edits: Annotated[Literal["saved", "proposed", "refused"], Meta(description="What becomes of the caller's edits.")]


class OntologyFacts(msgspec.Struct):
    name: str
    packages: list[str]


class Member(msgspec.Struct):
    name: str
    is_group: bool
    role: str
    inherited: bool


class Fault(msgspec.Struct):
    item: Item
    term: str
    others: Annotated[list[str], Meta(description="The terms with the same label, or the deprecated ones in use.")]


def _facts(gate: Gate, package: Package) -> PackageFacts:
    imports = [Import(link.iri, link.target.name if link.target else None) for link in imports_of(gate, package)]
    parent, role = parent_of(gate, package), gate.role(package)
    return PackageFacts(
        *(package.name, package.iri, package.namespace, package.prefixes, parent.name if parent else None, imports),
        *(package.readers, count_pages(gate, [package])[package.pk], role.name.lower() if role else None),
        "proposed" if gate.must_propose(package) else "saved" if gate.may_edit(package) else "refused",
    )


def _ontology(gate: Gate, ontology: Ontology) -> OntologyFacts:
    return OntologyFacts(ontology.name, [package.name for package in packages_of(gate, ontology)])


@method("package.list")
def list_packages(gate: Gate, cursor: Cursor = None, limit: Limit = 100) -> Paged[PackageFacts]:
    """The packages that the caller may read."""
    return by_name(cursor, limit, gate.packages(), lambda each: each.name, lambda each: _facts(gate, each))


@method("package.get")
def get_package(gate: Gate, package: PackageName) -> PackageFacts:
    """A package's IRIs and imports, and what the caller may do there."""
    return _facts(gate, gate.package(package))


@method("package.create", writes=True)
def create(
    gate: Gate,
    name: str,
    iri: str = "",
    parent: PackageName | None = None,
    readers: Annotated[Readers | None, Meta(description="If left out, the parent's, or else `logged_in`.")] = None,
    namespace: str = "",
) -> PackageFacts:
    """Makes an empty package, with the caller as its manager."""
    outer = None if parent is None else gate.package(parent)
    return _facts(gate, package_edit.create_package(gate, name, iri, outer, readers, namespace))


@method("package.update", writes=True)
def update(
    gate: Gate,
    package: PackageName,
    name: str | None = None,
    readers: Readers | None = None,
    archived: bool | None = None,
) -> PackageFacts:
    """Renames or archives a package, or says who may read it. For managers."""
    with writing():
        within = gate.require(gate.package(package), Role.MANAGER)
        if readers is not None:
            members.set_readers(gate, within, readers)
        if archived is not None:
            package_edit.set_archived(gate, within, archived)
        if name is not None:
            package_edit.rename_package(gate, within, name)
    return _facts(gate, gate.readable(within))


@method("package.add_import", proposes=True)
def add_import(gate: Gate, package: PackageName, target: PackageName) -> Changed:
    """Has one package import another."""
    return changed(package_edit.add_import(gate, gate.package(package), gate.package(target)))


@method("package.remove_import", proposes=True)
def remove_import(gate: Gate, package: PackageName, iri: str, force: bool = False) -> Changed:
    """Ends an import, given by its IRI as `package.get` lists it."""
    return changed(package_edit.remove_import(gate, gate.package(package), iri, force))


@method("package.report")
def report(gate: Gate, package: PackageName, cursor: Cursor = None, limit: Limit = 200) -> Paged[Fault]:
    """Missing definitions and labels, duplicate labels, and deprecated terms in use."""
    faults = package_report(gate, gate.package(package))
    return from_list(cursor, limit, faults, lambda each: Fault(each.item, each.term, each.others))


@method("ontology.list")
def list_ontologies(gate: Gate, cursor: Cursor = None, limit: Limit = 100) -> Paged[OntologyFacts]:
    """The ontologies of which the caller may read every package."""
    return by_name(cursor, limit, gate.ontologies(), lambda each: each.name, lambda each: _ontology(gate, each))


@method("ontology.create", writes=True)
def create_ontology(gate: Gate, name: str, packages: list[PackageName]) -> OntologyFacts:
    """Assembles an ontology. Its first package is the main one."""
    return _ontology(gate, ontologies.create_ontology(gate, name, [gate.package(each) for each in packages]))


@method("ontology.set_packages", writes=True)
def set_packages(gate: Gate, ontology: OntologyName, packages: list[PackageName]) -> OntologyFacts:
    """Replaces an ontology's list of packages."""
    listed = [gate.package(each) for each in packages]
    return _ontology(gate, ontologies.set_ontology_packages(gate, gate.ontology(ontology), listed))


@method("member.list")
def list_members(gate: Gate, package: PackageName, cursor: Cursor = None, limit: Limit = 200) -> Paged[Member]:
    """Who has a role in a package. For those who have one."""
    found = members_of(gate, gate.package(package))
    return from_list(
        cursor, limit, found, lambda m: Member(m.name, m.group is not None, m.role.name.lower(), m.inherited)
    )


@method("member.set", writes=True)
def set_member(gate: Gate, package: PackageName, user: str, role: RoleName | None) -> Done:
    """Gives somebody a role, or with null takes it away. For managers."""
    within = gate.require(gate.package(package), Role.MANAGER)
    members.set_role(gate, within, find_person(gate, user), role and Role[role.upper()])
    return Done()
