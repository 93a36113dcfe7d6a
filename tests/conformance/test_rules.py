"""RuleML's published examples, and Openllet's SWRL files beside Openllet itself."""

import subprocess
from itertools import product
from pathlib import Path

import pytest

from benchmarks.classify import java_peers
from reasoner import Reasoner, owl, syntax
from reasoner.errors import InputError
from reasoner.rules.materialisation import materialise

pytestmark = pytest.mark.conformance


def test_each_ruleml_example_is_read_or_refused_by_name(corpus):
    read = {}
    for path in sorted((corpus / "ruleml").rglob("*.ruleml")):
        try:
            read[path.stem] = syntax.read(path).ontology.axioms
        except InputError as error:
            assert error.cause.startswith("<") and error.line, path
    for name in ("own", "own_compact", "own_expanded"):
        triples = [
            (t.subject.iri, t.predicate.iri, getattr(t.object, "iri", "")) for t in materialise(read[name]).triples()
        ]
        assert ("Mary", "own", "XMLBible") in [tuple(iri.rpartition("#")[2] for iri in each) for each in triples]
    assert {"discount", "likes", "precious", "equivalent", "creator"} <= read.keys()


# Not family.swrl.owl, on which Openllet mostly ends with an internal error.
@pytest.mark.parametrize("names", ["dl-safe", "basicFamilyRules basicFamilyReference"])
def test_swrl_files_give_what_openllet_infers(corpus, names, tmp_path):
    parts = syntax.load([corpus / "swrl" / f"{name}.owl" for name in names.split()]).documents
    axioms = [axiom for part in parts for axiom in part.ontology.axioms]
    (tmp_path / "in.ofn").write_bytes(syntax.write(owl.Ontology(axioms=axioms), syntax.Format.FUNCTIONAL))
    command = [*java_peers()[:-1], Path(__file__).with_name("Inferred.java"), tmp_path / "in.ofn"]
    theirs = {tuple(line.split("\t")) for line in subprocess.check_output(command, text=True).splitlines()}
    reasoner = Reasoner(axioms)
    found = reasoner.realise()
    ours = {(who.iri, kind.iri) for who, kinds in found.types.items() for kind in kinds if kind != owl.THING}
    links = {term for axiom in axioms for term in owl.signature(axiom) if isinstance(term, owl.ObjectProperty)}
    for link, who, other in product(links, found.types, found.types):
        if reasoner.entails(owl.ObjectPropertyAssertion(link, who, other)).holds:
            ours.add((who.iri, link.iri, other.iri))
    assert found.complete and theirs and ours == theirs
