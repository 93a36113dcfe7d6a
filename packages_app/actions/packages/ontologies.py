"""Assembling ontologies from packages. Classifying one shows whether its packages agree."""

from collections.abc import Iterable

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import check_name, record, writing
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Classification, Inference, Job, Ontology, OntologyPackage, Package
from packages_app.models.editing import FormerName
from packages_app.storage.write_lock import tick


def create_ontology(gate: Gate, name: str, packages: Iterable[Package]) -> Ontology:
    """The first package lends its IRI and annotations to a merged export."""
    with writing():
        gate.require_creator()
        ontology = Ontology.objects.create(name=_free(name), owner=gate.user)
        list_packages(ontology, _ids(gate, packages))
        record(gate, "ontology created", detail=name)
        return ontology


def set_ontology_packages(gate: Gate, ontology: Ontology, packages: Iterable[Package]) -> Ontology:
    with writing():
        ontology = _managed(gate, ontology)
        ids = _ids(gate, packages)
        if set(ids) != set(ontology.package_ids):
            ontology.logic_changed = tick()
            # Their results are about other packages, which the new list gives nobody a right to read.
            Job.objects.filter(ontology=ontology).delete()
            _forget_inferences(ontology)
        ontology.save()
        list_packages(ontology, ids)
        record(gate, "ontology changed", detail=ontology.name)
        return ontology


def rename_ontology(gate: Gate, ontology: Ontology, name: str) -> Ontology:
    with writing():
        ontology = _managed(gate, ontology)
        if name != ontology.name:
            record(gate, "ontology renamed", detail=f"{ontology.name} → {_free(name)}")
            FormerName.objects.create(name=ontology.name, ontology=ontology)
            ontology.name = name
            ontology.save()
        return ontology


def delete_ontology(gate: Gate, ontology: Ontology) -> None:
    """Only the list goes; its packages stay."""
    with writing():
        ontology = _managed(gate, ontology)
        record(gate, "ontology deleted", detail=ontology.name)
        _forget_inferences(ontology)
        ontology.delete()


def list_packages(ontology: Ontology, ids: Iterable[int]) -> None:
    """Replaces the list, within the caller's transaction."""
    OntologyPackage.objects.filter(ontology=ontology).delete()
    OntologyPackage.objects.bulk_create(
        OntologyPackage(ontology=ontology, package_id=pk, position=position) for position, pk in enumerate(ids)
    )
    ontology.refresh_from_db(fields=["listed"])


def _forget_inferences(ontology: Ontology) -> None:
    classifications = Classification.objects.filter(ontology=ontology)
    Inference.objects.filter(classification__in=classifications).delete()
    classifications.delete()


def _managed(gate: Gate, ontology: Ontology) -> Ontology:
    ontology = gate.ontology(ontology.name)
    gate.require_writer()
    if not gate.may_manage_ontology(ontology):
        raise Forbidden(f"Only whoever assembled {ontology.name}, or an admin, may change it.")
    return ontology


def _free(name: str) -> str:
    if Ontology.objects.filter(name=check_name(name)).exists():
        raise Invalid(f"The name {name} is taken. Choose another.")
    return name


def _ids(gate: Gate, packages: Iterable[Package]) -> list[int]:
    ids = list(dict.fromkeys(gate.readable(package).pk for package in packages))
    if not ids:
        raise Invalid("An ontology needs at least one package.")
    return ids
