"""The OBO Foundry's release files of an ontology. They are for publishing, so they have no hidden term for anyone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.content.blank_nodes import apart
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.files.downloads import Download, UnfilteredInferences
from packages_app.reading.files.export import Snapshot, merge, package_lines, without_mapping_sets
from packages_app.reading.projects.projects import project_of
from packages_app.reading.projects.sources import config_of
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.storage.projects.sources import stored_sources
from reasoner import owl
from reasoner.artefacts import RELEASE_FORMATS, Artefact, Artefacts, release_file, release_files
from reasoner.artefacts.building import PART_OF
from reasoner.artefacts.plans import artefacts_named, formats_named, unsupported
from reasoner.artefacts.projects import ReleaseProject, address_of_project, is_component
from reasoner.errors import InputError
from reasoner.owl.vocabulary import WIKINT_VISIBILITY
from reasoner.projects.config import OdkConfig
from reasoner.projects.roles import FileRole
from reasoner.projects.term_lists import read_term_list
from reasoner.syntax import Format
from reasoner.syntax.documents import without_collection
from reasoner.syntax.functional import read_axiom

ArtefactName = Literal["base", "simple", "full", "all", "basic", "baselite", "non-classified"]


@dataclass(frozen=True)
class ArtefactChoice:
    """`all` is each artefact and subset; without a format, in all three. An ODK project's configuration chooses.

    `components` are the names of packages."""

    artefact: ArtefactName
    format: Format | None = None
    prefixes: Sequence[str] = ()
    components: Sequence[str] = ()
    # With `all`: also the file of the ontology's own name.
    with_primary: bool = False


def download_artefacts(
    gate: Gate, snapshot: Snapshot, inferences: UnfilteredInferences, choice: ArtefactChoice, version: str | None = None
) -> Download:
    """Without a release's name as the version, it is today's date."""
    main = gate.graph.packages[snapshot.packages[0]]
    config = config_of(gate, main, snapshot.at)
    try:
        source, imported = _parts(gate, snapshot, choice.components)
        hidden = _hidden_from_anyone(gate, snapshot, [*source.axioms, *imported.axioms])
        unseen = set(hidden.unseen([*source.axioms, *source.triples, *imported.axioms, *imported.triples]))
        artefacts = Artefacts(
            source,
            imported,
            inferences.parents,
            version or str(timezone.localdate()),
            prefixes=choice.prefixes,
            following=map(read_axiom, inferences.from_constraints),
            withholds=(lambda each: each in unseen or hidden.hides(each)) if hidden else None,
            project=partial(ReleaseProject.configured, config.id, config.address, config.namespaces)
            if config and not choice.prefixes
            else None,
            relations=_kept_relations(main, snapshot.at) if config else [PART_OF],
        )
    except InputError as error:
        raise Invalid(str(error)) from None
    result = Download(warnings=[*artefacts.notes])
    if empty := sum(map(artefacts.has_class, inferences.unsatisfiable)):
        result.warnings.append(f"Classes that can have no member get no inferred parents ({empty:,}).")
    if not inferences.complete:
        result.warnings.append("The classification is incomplete, so some inferred parents may be missing.")
    if choice.artefact == "all":
        result.files = _all_files(artefacts, choice, config, result.warnings)
    else:
        format = choice.format or Format.RDF_XML
        content = release_file(artefacts.ontology(Artefact(choice.artefact)), format, result.warnings)
        result.files[f"{artefacts.project.name}-{choice.artefact}{format.ending}"] = content
    return result


def _all_files(
    artefacts: Artefacts, choice: ArtefactChoice, config: OdkConfig | None, warnings: list[str]
) -> dict[str, bytes]:
    formats = [choice.format] if choice.format else formats_named(config.formats) if config else RELEASE_FORMATS
    if config is None:
        return release_files(artefacts, warnings, formats, Artefact.FULL if choice.with_primary else None)
    warnings += unsupported([*config.artefacts, config.primary_artefact], config.formats)
    primary = artefacts_named([config.primary_artefact, Artefact.FULL])[0] if choice.with_primary else None
    return release_files(artefacts, warnings, formats, primary, artefacts_named(config.artefacts), config.subsets)


def _kept_relations(project: Package, at: int) -> list[str]:
    """They only choose among what the viewer may see."""
    kept = stored_sources(project.pk, [FileRole.KEPT_RELATIONS], at)
    return next((read_term_list(source.content, path, []) for path, source in kept.items()), [PART_OF])


def _parts(gate: Gate, snapshot: Snapshot, components: Sequence[str]) -> tuple[owl.Ontology, owl.Ontology]:
    """The main package with its components, and the other packages."""
    main, *others = without_mapping_sets(gate, snapshot).packages
    source, imported = merge(gate, snapshot, [main]), owl.Ontology()
    own = _named(gate, snapshot, components) if components else _components(gate, snapshot, source.iri)
    with without_collection():
        for package in others:
            part = source if package in own else imported
            for line in package_lines(package, snapshot.hidden, snapshot.at, overlay_of(gate)):
                if isinstance(line, owl.Axiom):
                    part.axioms.append(apart(line, package))
                elif isinstance(line, owl.Triple):
                    part.triples.append(apart(line, package))
    return source, imported


def _named(gate: Gate, snapshot: Snapshot, names: Sequence[str]) -> set[int]:
    known = {gate.graph.packages[pk].name: pk for pk in snapshot.packages}
    if unknown := [name for name in names if name not in known]:
        raise Invalid(f"'{unknown[0]}' is no package of {snapshot.name}. It has: {', '.join(sorted(known)[:30])}.")
    return {known[name] for name in names}


def _components(gate: Gate, snapshot: Snapshot, ontology_iri: str | None) -> set[int | None]:
    """The packages that are imported by an IRI under the project's address, and its own that nothing imports.

    An ODK project knows better.
    """
    address = address_of_project(ontology_iri)
    links = [link for pk in snapshot.packages for link in gate.graph.links(pk, snapshot.at)]
    unimported = set(snapshot.own).difference(link.target_id for link in links)
    found = {*unimported, *(link.target_id for link in links if is_component(link.iri, address))}
    if project := project_of(gate, gate.graph.packages[snapshot.packages[0]]):
        return found.union(each.pk for each in project.own).difference(each.pk for each in project.imports)
    return found


def _hidden_from_anyone(gate: Gate, snapshot: Snapshot, axioms: list[owl.Axiom]) -> Hidden:
    """The terms that are protected or private now, and those that the snapshot marks so."""
    iris = {each.iri for each in gate.restrictions.within(snapshot.packages)}
    for axiom in axioms:
        if type(axiom) is owl.AnnotationAssertion and axiom.property.iri == WIKINT_VISIBILITY:
            match axiom.subject, axiom.value:
                case owl.IRI(iri), owl.Literal("protected" | "private"):
                    iris.add(iri)
    return Hidden(frozenset(iris))
