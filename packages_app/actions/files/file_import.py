"""Making packages from files."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan, Progress
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import check_name
from packages_app.actions.files.file_keep import keep_file
from packages_app.actions.files.import_supply import Need, declared_on_site, needs_met, settling_edits
from packages_app.actions.packages.ontologies import list_packages
from packages_app.actions.projects.source_intake import plan_project
from packages_app.content.home_pages import place
from packages_app.content.lines import lines_of
from packages_app.content.summary import namespace_of, storable
from packages_app.errors import Invalid, Refusal
from packages_app.models import Change, Ontology, Package
from packages_app.storage.pages import store
from reasoner import owl, syntax
from reasoner.owl.vocabulary import OBO, is_built_in
from reasoner.projects.folders import ProjectFolder, load_paths
from reasoner.projects.roles import FileRole
from reasoner.syntax.documents import without_collection

_WIDTHS = [Package.Readers.MEMBERS.value, Package.Readers.LOGGED_IN.value, Package.Readers.ANYONE.value]


@dataclass(frozen=True)
class Imported:
    """`package` is the first of `packages`."""

    package: Package
    packages: list[Package]
    notes: list[str]


def import_files(
    gate: Gate,
    paths: Iterable[Path | str],
    name: str,
    readers: str = Package.Readers.LOGGED_IN,
    progress: Progress | None = None,
    *,
    read_only: bool = False,
) -> Imported:
    """For the command line: the files are on this machine, and their catalogs may lead to others."""
    gate.require_admin()
    check_new_ontology(gate, name, readers)
    closure = load_paths(paths, declared_on_site(gate))
    return import_closure(gate, closure, name, readers, progress, read_only=read_only)


def check_new_ontology(gate: Gate, name: str, readers: str) -> None:
    """All that can be checked before the files are read."""
    gate.require_creator()
    if readers not in Package.Readers.values:
        raise Invalid(f"A package is readable by one of: {', '.join(Package.Readers.values)}.")
    if Package.objects.filter(name=check_name(name)).exists() or Ontology.objects.filter(name=name).exists():
        raise Invalid(f"The name {name} is taken. Choose another.")


def import_closure(
    gate: Gate,
    closure: syntax.Closure,
    name: str,
    readers: str,
    progress: Progress | None = None,
    on_publish: Callable[[Imported], None] | None = None,
    *,
    read_only: bool = False,
    supplying: Need | None = None,
    summary: str = "",
) -> Imported:
    """A package for each document and an ontology that lists them, in one change. The first is called `name`.

    The first stands for the import that it is `supplying`. Each also stands for the missing imports that bear its
    name, in the packages that the viewer may edit, unless that would open it to more readers.
    """
    check_new_ontology(gate, name, readers)
    asked = {supplying: closure.documents[0]} if supplying else {}
    narrower = [each for each in gate.packages() if _WIDTHS.index(each.readers) <= _WIDTHS.index(readers)]
    found = needs_met(gate, narrower, closure)
    run = _Import(gate, closure, name, readers, read_only, progress, on_publish, summary)
    if found.keys() - asked.keys():
        try:
            return run.write(found | asked)
        except Refusal as refusal:
            # A lock in some other package is no reason to turn the files away.
            run.notes.append(f"Other packages' missing imports were not supplied with these files. {refusal}")
    return run.write(asked)


@dataclass
class _Import:
    gate: Gate
    closure: syntax.Closure
    name: str
    readers: str
    read_only: bool
    progress: Progress | None
    on_publish: Callable[[Imported], None] | None
    summary: str
    notes: list[str] = field(default_factory=list)

    def write(self, needs: dict[Need, syntax.Document]) -> Imported:
        gate, closure, documents = self.gate, self.closure, self.closure.documents
        packages = {
            document: new_package(closure, document, name, self.readers, read_only=self.read_only)
            for document, name in zip(documents, [self.name, *package_names(self.name, documents[1:])], strict=True)
        }
        links = links_among(closure, packages) | {
            (need.package.name, need.iri): packages[needs[need]] for need in needs
        }
        notes = [f"{packages[needs[need]].name} supplies <{need.iri}> to {need.package.name}." for need in needs]
        imported = Imported(packages[documents[0]], list(packages.values()), [*closure.notes(), *notes, *self.notes])
        project = plan_project(gate, closure, packages) if isinstance(closure, ProjectFolder) else None

        def finish(result: SaveResult) -> None:
            number = result.change
            assert number is not None
            imported.notes.extend(result.notices)
            if Ontology.objects.filter(name=self.name).exists():
                raise Invalid(f"The name {self.name} is taken. Choose another.")
            ontology = Ontology.objects.create(name=self.name, owner=gate.user)
            list_packages(ontology, [each.pk for each in imported.packages])
            for document, package in packages.items():
                note_upload(package, closure, document, number, Change.objects.get(number=number))
            if project:
                project.store(result, None)
                imported.notes.extend(project.notes)
            if self.on_publish:
                self.on_publish(imported)

        options = Options(
            imported.packages, links, unchanged_since=store.newest_change(), progress=self.progress, on_publish=finish
        )
        with without_collection():
            edits = [edit for document, package in packages.items() for edit in first_edits(package, document)]
            edits += project.edits(None) if project else []
            if needs:
                edits += settling_edits(gate, list(needs), closure.declared())
            summary = self.summary or f"Import {PurePosixPath(documents[0].source).name}"
            operation = Operation.SUPPLY_IMPORT if needs else Operation.FIRST_IMPORT
            pipeline.save(gate, Plan.of(edits, summary, operation, options))
        for package in imported.packages:
            package.refresh_from_db()
        return imported


def new_package(
    closure: syntax.Closure, document: syntax.Document, name: str, readers: str, *, read_only: bool = False
) -> Package:
    read_only |= isinstance(closure, ProjectFolder) and closure.roles[document.path] is FileRole.IMPORT
    return Package(name=name, readers=readers, namespace=owned_namespace(document.ontology), read_only=read_only)


def first_edits(package: Package, document: syntax.Document) -> list[PageEdit]:
    return [PageEdit(package, subject, lines) for subject, lines in sorted(place(lines_of(document.ontology)).items())]


def links_among(closure: syntax.Closure, packages: Mapping[syntax.Document, Package]) -> dict[tuple[str, str], Package]:
    return {
        (packages[document].name, iri): packages[supplier]
        for document, suppliers in closure.links.items()
        for iri, supplier in suppliers.items()
    }


def note_upload(
    package: Package, closure: syntax.Closure, document: syntax.Document, at: int, change: Change | None
) -> None:
    """For the file that a package was made of."""
    catalogs = closure.catalogs if document is closure.documents[0] else {}
    # A project's handlers may have added to what the file brought.
    differences: dict[str, str] | None = None if isinstance(closure, ProjectFolder) else {}
    keep_file(package, document, at, change, differences=differences, path=document.path, catalogs=catalogs)


def package_names(name: str, documents: Sequence[syntax.Document]) -> list[str]:
    """The files' names, made longer with `name` where they are taken."""
    taken = {name, *Package.objects.values_list("name", flat=True)}
    names = []
    for document in documents:
        stem = PurePosixPath((document.path or document.source).removesuffix(".gz")).stem
        stem = re.sub(r"[^\w.-]+", "-", stem).strip("_.-")[:45] or "import"
        longer = f"{name[:45]}-{stem}"
        options = [stem, longer, *(f"{longer}-{number}" for number in range(2, len(taken) + 2))]
        names.append(next(option for option in options if option not in taken))
        taken.add(names[-1])
    return names


def owned_namespace(ontology: owl.Ontology) -> str:
    """The namespace that most of a file's own terms are in, judged by the ontology's IRI or else the empty prefix."""
    declared = (axiom.entity.iri for axiom in ontology.axioms if isinstance(axiom, owl.Declaration))
    counts = Counter(namespace_of(iri) for iri in declared if not is_built_in(iri))
    stem = re.sub(r"(\.(owl|obo|rdf|ttl))?[#/]?$", "", ontology.iri or "", count=1).casefold()
    if stem.startswith(OBO):
        stem = re.sub("-(edit|base|basic|full|simple)$", "", stem)
    own = [namespace for namespace in counts if stem and re.match(re.escape(stem) + "[#/_.:]", namespace.casefold())]
    if not own and ontology.prefixes.get("") in counts:
        own = [ontology.prefixes[""]]
    return storable(max(sorted(own), key=counts.__getitem__, default=""))
