"""Which packages make up a project."""

from dataclasses import dataclass

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Origin, Package, ProjectFile
from packages_app.models.prepared import Prepared
from reasoner.projects.roles import FileRole


@dataclass(frozen=True)
class Project:
    """The packages that the viewer may read and that the edit file still imports, and its mapping sets.

    `own` are the edit file, first, and its components, the `generated` ones included. `paths` are by their ids.
    """

    edit: Package
    own: list[Package]
    generated: list[Package]
    imports: list[Package]
    paths: dict[int, str]
    mapping_sets: list[Package]


_first_project = Prepared(lambda pk: ProjectFile.objects.filter(package=pk).order_by("pk").values_list("project")[:1])


def project_of(gate: Gate, origin: Origin) -> Project | None:
    """That of any of its packages, or of an ontology's main one. None also if the viewer may not read its edit file."""
    packages = gate.graph.packages
    root = gate.scope(origin).roots[0]
    pk = gate.remembered((ProjectFile, root), lambda: next(iter(_first_project.flat(root)), None))
    if pk is None or pk not in packages or not gate.may_read(packages[pk]):
        return None
    shown = gate.scope(packages[pk]).shown
    is_set = Q(role=FileRole.MAPPINGS, package__in=[each.pk for each in gate.packages()])
    rows = ProjectFile.objects.filter(Q(package__in=shown) | is_set, project=pk).order_by("path")
    found = [(packages[each], role, path) for each, role, path in rows.values_list("package", "role", "path")]

    def having(*roles: FileRole) -> list[Package]:
        return [package for role in roles for package, its_role, _ in found if its_role == role]

    return Project(
        packages[pk],
        having(FileRole.EDIT, FileRole.COMPONENT, FileRole.GENERATED),
        having(FileRole.GENERATED),
        having(FileRole.IMPORT),
        {package.pk: path for package, _, path in found},
        having(FileRole.MAPPINGS),
    )


def with_components(gate: Gate, package: Package) -> list[Package]:
    """A project's edit file stands for all of its own files. Any other package stands for itself."""
    project = project_of(gate, package)
    return project.own if project and project.edit == package else [package]


def require_project(gate: Gate, origin: Origin) -> Project:
    if (project := project_of(gate, origin)) is None:
        raise NotFound(f"{origin.name} is no part of an ODK project.")
    return project
