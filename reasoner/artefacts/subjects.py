"""Which terms an axiom is about, since that decides whose axiom it is."""

from collections.abc import Sequence

from reasoner import owl


def subjects_of(axiom: owl.Axiom) -> list[str]:
    """For a general inclusion, all the terms on its left. For a rule, all that it names."""
    parts = _subject_parts(axiom)
    named = [part.iri for part in parts if isinstance(part, owl.Entity | owl.IRI)]
    return named or [iri for part in parts for iri in owl.mentioned_iris(part)]


def _subject_parts(axiom: owl.Axiom) -> Sequence[owl.Value]:
    if isinstance(axiom, owl.SubObjectPropertyOf) and isinstance(axiom.sub, owl.ObjectPropertyChain):
        return [axiom.sup]
    if isinstance(axiom, owl.InverseObjectProperties):
        return [axiom.first, axiom.second]
    for field in (
        "subject",
        "sub",
        "entity",
        "individual",
        "source",
        "union",
        "property",
        "datatype",
        "class_expression",
    ):
        if part := getattr(axiom, field, None):
            return [part]
    return getattr(axiom, "operands", None) or [owl.without_annotations(axiom)]
