"""Artefacts as files."""

from collections.abc import Collection, Iterable

from msgspec.structs import replace

from reasoner import owl, syntax
from reasoner.artefacts.building import USUAL_ARTEFACTS, Artefact, Artefacts
from reasoner.syntax import Format
from reasoner.syntax.documents import plain_owl, without_collection
from reasoner.syntax.obo.strict import StrictWriter
from reasoner.syntax.obographs.writer import GraphWriter

RELEASE_FORMATS = (Format.RDF_XML, Format.OBO, Format.OBO_GRAPHS)


def release_file(ontology: owl.Ontology, format: Format, losses: list[str]) -> bytes:
    """OBO is written for strict readers, without `owl-axioms`. What is left out is added to `losses`, in sentences."""
    if format not in (Format.OBO, Format.OBO_GRAPHS):
        return syntax.write(ontology, format, losses)
    with without_collection():
        ontology = plain_owl(ontology)
        writer = StrictWriter(ontology) if format is Format.OBO else GraphWriter(_as_json(ontology))
        text = writer.text()
    if count := sum(isinstance(axiom, owl.LogicalAxiom) for axiom in writer.left_out):
        losses.append(f"Logical axioms that {format.label} has no form for are left out ({count:,}).")
    return text.encode("utf-8", "replace")


def _as_json(ontology: owl.Ontology) -> owl.Ontology:
    """The ODK names a graph after its own file."""
    iri, version = (each and each.removesuffix(".owl") + ".json" for each in (ontology.iri, ontology.version_iri))
    return replace(ontology, iri=iri, version_iri=version)


def release_files(
    artefacts: Artefacts,
    losses: list[str],
    formats: Iterable[Format] = RELEASE_FORMATS,
    primary: Artefact | None = None,
    chosen: Iterable[Artefact] = USUAL_ARTEFACTS,
    subsets: Collection[str] = (),
) -> dict[str, bytes]:
    """Each artefact and subset in each format, by its path under the project's address.

    The `primary` artefact is also given under the project's own name and IRI, as `cl.owl`. If `subsets` are
    named, no others are made.
    """
    name = artefacts.project.name
    ontologies = {f"{name}-{each}": artefacts.ontology(each) for each in chosen}
    if primary:
        copied = ontologies.get(f"{name}-{primary}") or artefacts.ontology(primary)
        version_iri = (copied.version_iri or "").removesuffix(f"-{primary}.owl") + ".owl"
        ontologies = {
            name: replace(copied, iri=f"{artefacts.project.address}.owl", version_iri=version_iri),
            **ontologies,
        }
    found = artefacts.subsets()
    ontologies |= {f"subsets/{each}": subset for each, subset in found.items() if not subsets or each in subsets}
    losses += [f"The subset {each} has no term, so it has no file." for each in subsets if each not in found]
    files = {}
    for format in formats:
        for stem, ontology in ontologies.items():
            lost: list[str] = []
            files[stem + format.ending] = release_file(ontology, format, lost)
            losses += [f"{stem}{format.ending}: {loss}" for loss in lost]
    return files
