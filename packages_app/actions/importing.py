"""Making packages from files."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from packages_app.access.gate import Gate
from packages_app.access.hiding import KIND_OF
from packages_app.actions.changes import Options, PageEdit, Progress, apply
from packages_app.actions.linking import package_called
from packages_app.actions.writing import check_name
from packages_app.errors import Invalid
from packages_app.models import Change, Ontology, Package
from packages_app.reading.entries import entries, term_pages
from packages_app.reading.lines import lines_of
from packages_app.reading.placing import place
from packages_app.reading.summary import namespace_of, storable
from reasoner import owl, syntax
from reasoner.owl.vocabulary import OBO, is_built_in
from reasoner.syntax.closure import Elsewhere
from reasoner.syntax.documents import without_collection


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
) -> Imported:
    """For the command line: the files are on this machine, and their catalogs may lead to others."""
    gate.require_admin()
    check_new_ontology(gate, name, readers)
    return import_closure(gate, syntax.load(paths, elsewhere=declared_on_site(gate)), name, readers, progress)


def check_new_ontology(gate: Gate, name: str, readers: str) -> None:
    """All that can be checked before the files are read."""
    gate.require_creator()
    if readers not in Package.Readers.values:
        raise Invalid(f"A package is readable by one of: {', '.join(Package.Readers.values)}.")
    if Package.objects.filter(name=check_name(name)).exists() or Ontology.objects.filter(name=name).exists():
        raise Invalid(f"The name {name} is taken. Choose another.")


def declared_on_site(gate: Gate) -> Elsewhere:
    """Tells a file's reader the kinds of the terms that it imports from packages already here."""

    def declared(iri: str) -> list[owl.Entity] | None:
        package = package_called(gate, iri)
        if package is None:
            return None
        pages = entries(gate, term_pages(gate, gate.scope(package).shown).filter(declared=True))
        return [entity(page.iri) for page in pages for entity, kind in KIND_OF.items() if page.kinds & kind.value]

    return declared


def import_closure(
    gate: Gate,
    closure: syntax.Closure,
    name: str,
    readers: str,
    progress: Progress | None = None,
    on_publish: Callable[[Imported], None] | None = None,
) -> Imported:
    """A package for each document and an ontology that lists them, in one change. The first is called `name`."""
    check_new_ontology(gate, name, readers)
    documents = closure.documents
    packages = {
        document: Package(name=its_name, readers=readers, namespace=owned_namespace(document.ontology))
        for document, its_name in zip(documents, package_names(name, documents), strict=True)
    }
    links = {
        (packages[document].name, iri): packages[supplier]
        for document, suppliers in closure.links.items()
        for iri, supplier in suppliers.items()
    }
    imported = Imported(packages[documents[0]], list(packages.values()), closure.notes())

    def finish(number: int) -> None:
        if Ontology.objects.filter(name=name).exists():
            raise Invalid(f"The name {name} is taken. Choose another.")
        Ontology.objects.create(name=name, owner=gate.user, package_ids=[package.pk for package in packages.values()])
        if on_publish:
            on_publish(imported)

    options = Options(new_packages=imported.packages, links=links, progress=progress, on_publish=finish)
    with without_collection():
        edits = [
            PageEdit(package, subject, lines)
            for document, package in packages.items()
            for subject, lines in sorted(place(lines_of(document.ontology)).items())
        ]
        apply(gate, edits, f"Import {PurePosixPath(documents[0].source).name}", Change.Kind.IMPORT, options)
    for package in imported.packages:
        package.refresh_from_db()
    return imported


def package_names(name: str, documents: Sequence[syntax.Document]) -> list[str]:
    """`name` for the first; for the others their files' names, made longer where they are taken."""
    taken = {name, *Package.objects.values_list("name", flat=True)}
    names = [name]
    for document in documents[1:]:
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
