"""RuleML's published examples, and Openllet's SWRL files beside Openllet and HermiT."""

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
    assert {"discount", "likes", "precious", "equivalent", "creator", "bindatalog", "dual-address"} <= read.keys()


# On family.swrl.owl, Openllet ends with an internal error: "Adding edge to a pruned node".
@pytest.mark.parametrize(
    ("names", "peer"),
    [("dl-safe", "Openllet"), ("basicFamilyRules basicFamilyReference", "Openllet"), ("family.swrl", "HermiT")],
)
def test_swrl_files_give_what_a_peer_infers(corpus, names, peer, tmp_path):
    parts = syntax.load([corpus / "swrl" / f"{name}.owl" for name in names.split()]).documents
    axioms = [axiom for part in parts for axiom in part.ontology.axioms]
    rules = [each for each in axioms if isinstance(each, owl.DLSafeRule)]
    queries = {rule for rule in rules if any(isinstance(atom, owl.BuiltInAtom) for atom in rule.head)}
    stated = [each for each in axioms if each not in queries]
    (tmp_path / "in.ofn").write_bytes(syntax.write(owl.Ontology(axioms=stated), syntax.Format.FUNCTIONAL))
    command = [*java_peers()[:-1], Path(__file__).with_name("Inferred.java"), tmp_path / "in.ofn", peer]
    theirs = {tuple(line.split("\t")) for line in subprocess.check_output(command, text=True).splitlines()}
    terms = dict.fromkeys(term for axiom in axioms for term in owl.signature(axiom))
    links, others = (
        [each for each in terms if type(each) is kind] for kind in (owl.ObjectProperty, owl.NamedIndividual)
    )
    # A class for each link and target, so that one realisation finds all links.
    probes = {owl.Class(f"urn:probe:{number}"): pair for number, pair in enumerate(product(links, others))}
    definitions = [owl.SubClassOf(owl.ObjectHasValue(*pair), probe) for probe, pair in probes.items()]
    found = Reasoner([*axioms, *definitions]).realise()
    ours = {
        (who.iri, *(term.iri for term in probes.get(kind, [kind])))
        for who, kinds in found.types.items()
        for kind in kinds - {owl.THING}
    }
    assert {gap.axiom for gap in found.gaps} == queries and theirs and ours == theirs
