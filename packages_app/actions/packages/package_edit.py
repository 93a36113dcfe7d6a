"""Making packages, and changing their settings and imports."""

from typing import Any

from django.conf import settings

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import WouldBreak, require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.import_links import import_iri, package_called
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import check_absolute, check_name, record, writing
from packages_app.content.lines import Identifier, Imports, Line, Prefix
from packages_app.errors import Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Import, Membership, Package, Role
from packages_app.models.editing import FormerName
from packages_app.reading.packages.features import all_features
from packages_app.reading.terms.breakage import uses_in


def create_package(
    gate: Gate,
    name: str,
    iri: str = "",
    parent: Package | None = None,
    readers: str | None = None,
    namespace: str = "",
) -> Package:
    """Its maker becomes its manager. By default the IRI is made from the name, and the namespace from that.

    Without `readers` it has those of its parent, or else those who are logged in.
    """
    if readers is None:
        readers = gate.readable(parent).readers if parent else Package.Readers.LOGGED_IN
    package, header = new_package(name, iri, readers, namespace)
    package.parent = parent
    edits = [PageEdit(package, PACKAGE_PAGE, header)]
    pipeline.save(gate, Plan.of(edits, f"Create {name}", Operation.CREATE_PACKAGE, Options(new_packages=[package])))
    return gate.package(name)


def new_package(name: str, iri: str, readers: str, namespace: str = "") -> tuple[Package, list[Line]]:
    """An unsaved package, and the lines of its own page."""
    if readers not in Package.Readers.values:
        raise Invalid(f"A package is readable by one of: {', '.join(Package.Readers.values)}.")
    site = f"{settings.WIKINT_URL}/p/" if settings.WIKINT_URL else "urn:wikint:ontology:"
    iri = check_absolute(iri.strip() or site + check_name(name))
    namespace = check_absolute(namespace.strip() or (iri if iri.endswith(("/", "#")) else iri + "#"))
    return Package(name=name, readers=readers, namespace=namespace), [Identifier(iri), Prefix("", namespace)]


def rename_package(gate: Gate, package: Package, name: str) -> Package:
    """Its IRIs stay as they are."""
    with writing():
        package = gate.require(package, Role.MANAGER)
        if Package.objects.filter(name=check_name(name)).exclude(pk=package.pk).exists():
            raise Invalid(f"The name {name} is taken. Choose another.")
        if name != package.name:
            FormerName.objects.create(name=package.name, package=package)
        return _set(gate, package, "package renamed", f"{package.name} → {name}", name=name)


def set_archived(gate: Gate, package: Package, archived: bool) -> Package:
    """An archived package can be read and imported, but not edited."""
    with writing():
        package = gate.require(package, Role.MANAGER)
        return _set(gate, package, "package archived" if archived else "package brought back", "", archived=archived)


def set_read_only(gate: Gate, package: Package, read_only: bool) -> Package:
    """A read-only package is a copy of someone else's ontology: only a newer file changes it."""
    with writing():
        package = gate.require(package, Role.MANAGER)
        return _set(
            gate, package, "package made read-only" if read_only else "package made editable", "", read_only=read_only
        )


def ask_for_features(gate: Gate, package: Package, names: list[str]) -> Package:
    """The package shows these features whether or not it uses them."""
    known = [feature.name for feature in all_features() if feature.may_be_asked_for]
    with writing():
        package = gate.require(package, Role.MANAGER)
        if not set(names) <= set(known):
            raise Invalid(f"A package can ask for these features: {', '.join(known)}.")
        chosen = [name for name in known if name in names]
        return _set(gate, package, "features chosen", ", ".join(chosen), features=chosen)


def set_namespace(gate: Gate, package: Package, namespace: str) -> Package:
    with writing():
        package = gate.require(package, Role.MANAGER)
        namespace = namespace.strip() and check_absolute(namespace.strip())
        return _set(gate, package, "namespace changed", namespace, namespace=namespace)


def nest_package(gate: Gate, package: Package, parent: Package | None, confirmed: bool = False) -> Package:
    """Roles and protected terms pass down, so it takes a manager of the old parent and of the new one."""
    with writing():
        package, graph = gate.require(package, Role.MANAGER), gate.graph
        if package.parent_id == (parent.pk if parent else None):
            return package
        if package.parent_id is not None:
            gate.require(graph.packages[package.parent_id], Role.MANAGER)
        if parent is not None and package.pk in graph.lineage(gate.require(parent, Role.MANAGER).pk):
            raise Invalid(f"{package.name} can't be nested in itself.")
        inside = [pk for pk in graph.packages if package.pk in graph.lineage(pk)]
        usable = [
            (pk, each)
            for pk in inside
            for each in gate.restrictions.within([pk])
            if gate.restrictions.may_use(pk, each)
        ]
        if package.parent_id is not None:
            # A link that never held: it only keeps the old parent's hidden terms hidden in what was written there.
            Import.objects.create(package=package, iri="", target_id=package.parent_id, since=0, until=0)
        if parent is None and gate.user is not None and not gate.is_admin:
            Membership.objects.update_or_create(package=package, user=gate.user, defaults={"role": Role.MANAGER})
        package = _set(
            gate, package, "package moved", "to the top" if parent is None else "into another package", parent=parent
        )
        for pk, restriction in [] if confirmed else usable:
            if not gate.restrictions.may_use(pk, restriction) and (breakage := uses_in(gate, [pk], restriction.iri)):
                raise WouldBreak(restriction.iri, breakage)
        return package


def _set(gate: Gate, package: Package, action: str, detail: str, **fields: Any) -> Package:
    if any(getattr(package, name) != value for name, value in fields.items()):
        Package.objects.filter(pk=package.pk).update(**fields)
        record(gate, action, package, detail=detail)
    return gate.graph.packages[package.pk]


def add_import(gate: Gate, package: Package, target: Package) -> SaveResult:
    """Cycles are allowed. There is no change if the import was already there."""
    package, target = require_editable(gate, package), gate.readable(target)
    if package == target:
        raise Invalid("A package can't import itself.")
    if target.pk in gate.graph.imports(package.pk):
        return SaveResult()
    iri = import_iri(target)

    def edits() -> list[PageEdit]:
        importer = require_editable(gate, package)
        if any(link.iri == iri and link.target_id not in (None, target.pk) for link in gate.graph.links(package.pk)):
            raise Invalid(f"{package.name} already imports another package with the IRI <{iri}>. Remove that first.")
        return [PageEdit(importer, PACKAGE_PAGE, add=[Imports(iri)])]

    if gate.proposing and package_called(gate, iri) != target:
        raise Invalid(f"A proposal names an import by its IRI, and <{iri}> is that of another package too.")
    options = Options(links={} if gate.proposing else {(package.name, iri): target})
    return pipeline.save(gate, Plan(edits, f"Import <{iri}>", Operation.ADD_IMPORT, options))


def remove_import(gate: Gate, package: Package, iri: str, force: bool = False) -> SaveResult:
    return pipeline.save(gate, removing_import(gate, package, iri), force)


def removing_import(gate: Gate, package: Package, iri: str) -> Plan:
    """`iri` is as `reading.packages.imports_of` gives it. Axioms that use the imported terms stay."""

    def edits() -> list[PageEdit]:
        editable = require_editable(gate, package)
        if not any(link.iri == iri for link in gate.graph.links(editable.pk)):
            raise NotFound(f"{editable.name} has no such import.")
        return [PageEdit(editable, PACKAGE_PAGE, remove=[Imports(iri)])]

    return Plan(edits, f"Stop importing <{iri}>", Operation.REMOVE_IMPORT)
