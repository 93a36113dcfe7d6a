"""The ids and IRIs of axioms."""

from packages_app.content.home_pages import shared_with, subject_of
from packages_app.models import PACKAGE_PAGE, key_of
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_ID

AXIOM_NAMESPACE = "urn:wikint:axiom:"


def axiom_id(axiom: owl.Axiom) -> str:
    """Made from the axiom's content without its annotations, so that adding a source doesn't change it.

    It starts with the key of a term that the axiom is about, so that it can be found without an index of all axioms.
    """
    subject = subject_of(axiom)
    anchor = min(shared_with(axiom), default=subject if isinstance(subject, str) else PACKAGE_PAGE)
    return key_of(anchor).to_bytes(8, signed=True).hex() + owl.digest(owl.without_annotations(axiom))


def axiom_iri(axiom: owl.Axiom) -> str:
    for annotation in axiom.annotations:
        if annotation.property.iri == WIKINT_ID and isinstance(annotation.value, owl.IRI):
            return annotation.value.iri
    return AXIOM_NAMESPACE + axiom_id(axiom)
