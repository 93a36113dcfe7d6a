import pytest

from reasoner import owl, patterns, syntax
from reasoner.owl.vocabulary import OBO

pytestmark = pytest.mark.conformance


def as_typed(value):
    """dosdp-tools takes a sentence with a colon for an ID, and puts the IRI that it makes of it into the text."""
    if isinstance(value, owl.Literal) and value.lexical.startswith(OBO) and " " in value.lexical:
        return owl.Literal(value.lexical.removeprefix(OBO).replace("_", ":"))
    return value


def without_underscores(value):
    """Which underscore was the colon can't be told."""
    return owl.Literal(value.lexical.replace("_", ":")) if isinstance(value, owl.Literal) else value


def test_planas_patterns_make_its_definitions(corpus):
    source = corpus / "projects/plana/src"
    closure = syntax.load(source / "ontology/plana-edit.owl")
    background = patterns.Background(closure.axioms(), closure.documents[0].ontology.prefixes)
    made = {}
    for path in sorted((source / "patterns/data/default").glob("*.tsv")):
        data = (source / f"patterns/dosdp-patterns/{path.stem}.yaml").read_bytes()
        pattern = patterns.read_pattern(data, path.stem, background)
        table = patterns.fill_table(pattern, patterns.read_fillers(path.read_bytes(), path.name, pattern))
        assert table.errors == []
        made |= {owl.identity(axiom): axiom for axiom in table.axioms()}
    published = {owl.identity(axiom): axiom for axiom in syntax.load(source / "patterns/definitions.owl").axioms()}
    ours, theirs = (
        [one[key] for key in one.keys() - other.keys()] for one, other in [(made, published), (published, made)]
    )
    assert (len(published), len(ours), len(theirs)) == (9839, 5, 6)
    # The one other difference is the empty item of a list.
    garbled = [axiom for axiom in theirs if axiom.value != owl.Literal("")]
    assert {owl.rewrite(each, as_typed) for each in garbled} == {
        owl.rewrite(each, without_underscores) for each in ours
    }
