"""A project's imports: the terms that each is meant to hold, and what it can be made anew from."""

from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.models import Package, ProjectFile
from packages_app.reading.projects.projects import Project
from packages_app.reading.projects.sources import config_of, sources_of
from reasoner.owl.vocabulary import OBO
from reasoner.projects.config import ImportProduct
from reasoner.projects.roles import FileRole
from reasoner.projects.term_lists import read_term_list


@dataclass(frozen=True)
class ProjectImport:
    """`terms` are those of its `lists`. It can be refreshed from the `sources`, unless there is an `obstacle`."""

    package: Package
    lists: list[str]
    terms: list[str]
    notes: list[str]
    sources: list[Package]
    obstacle: str


def imports_of(gate: Gate, project: Project) -> list[ProjectImport]:
    config, kept = config_of(gate, project.edit), sources_of(gate, project.edit, [FileRole.TERM_LIST])
    rows = dict(ProjectFile.objects.filter(project=project.edit).values_list("package", "made_from"))
    others = [each for each in gate.packages() if each.pk not in project.paths]
    found = []
    for package in project.imports:
        lists, notes = [path for path in rows[package.pk] if path in (kept or {})], list[str]()
        contents = ((kept or {})[path].content for path in lists)
        listed = (read_term_list(each, path, notes) for path, each in zip(lists, contents, strict=True))
        terms = list(dict.fromkeys(iri for iris in listed for iri in iris))
        products = [each for each in config.imports if each.path == project.paths[package.pk]] if config else []
        sources = {product: _source(product, others) for product in products}
        obstacle = "Its term list is open only to the project's members." if kept is None else _obstacle(sources)
        found.append(ProjectImport(package, lists, terms, notes, list(filter(None, sources.values())), obstacle))
    return found


def _source(product: ImportProduct, packages: list[Package]) -> Package | None:
    for iri in (product.address, f"{OBO}{product.id}.owl"):
        if found := [each for each in packages if iri in (each.iri, each.version_iri)]:
            return found[0]
    return next((each for each in packages if each.name == product.id), None)


def _obstacle(sources: dict[ImportProduct, Package | None]) -> str:
    if not sources:
        return "The configuration doesn't say where it comes from."
    for product, source in sources.items():
        if product.method != "BOT":
            return f"It is extracted by the method “{product.method}”, and Wikint has only the ODK's default, BOT."
        if source is None:
            return f"This site lacks its source. Upload {product.address} as the ontology {product.id}."
    return ""
