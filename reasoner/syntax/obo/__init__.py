"""OBO 1.2 and 1.4, by the mapping to OWL that the OWL API uses."""

from reasoner.owl import Ontology
from reasoner.syntax.obo.reader import read

__all__ = ["losses", "read", "write"]


# A process that only classifies a file shouldn't wait for the writer to load.
def write(ontology: Ontology) -> str:
    from reasoner.syntax.obo.writer import write

    return write(ontology)


def losses(ontology: Ontology, written: str | None = None) -> list[str]:
    from reasoner.syntax.obo.fidelity import losses

    return losses(ontology, written)
