import subprocess

import pytest

from reasoner.rules.prolog import program
from tests.generators.random_rules import PATTERNS, RandomRules, by_clingo
from tests.reasoner.rules.test_materialisation import CONVOYS, axioms_of
from tests.support.peers.programs import require
from tests.support.site import EXAMPLE
from wikint.cli import main

ALL = (
    'forall(instance_of(X, C), format("~w\\t~w~n", [C, X])), '
    'forall(related(X, P, Y), format("~w\\t~w\\t~w~n", [P, X, Y]))'
)


def answers(folder, text):
    (folder / "program.pl").write_text(text, encoding="utf-8")
    command = [require("swipl"), "-q", "-g", ALL, "-t", "halt", folder / "program.pl"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    return {tuple(line.split("\t")) for line in done.stdout.splitlines()}


@pytest.mark.parametrize("seed", range(15))
def test_swi_prolog_answers_as_clingo_does(seed, tmp_path):
    rng = RandomRules(seed)
    axioms, queries = [*(rng.general() for _ in range(8)), *(rng.fact() for _ in range(12))], rng.sample([*PATTERNS], 4)
    text, lost = program(axioms, queries)
    assert not lost and answers(tmp_path, text) == {fact for fact in by_clingo(axioms) if fact[0] in queries}


def test_numbers_stand_ins_and_what_is_not_carried(tmp_path):
    atoms = "DataPropertyAtom(:km Variable(:x) Variable(:v))"
    atoms += ' BuiltInAtom(swrlb:multiply Variable(:w) Variable(:v) "-2"^^xsd:integer)'
    atoms += ' BuiltInAtom(swrlb:lessThan Variable(:w) "-10"^^xsd:integer)'
    axioms = axioms_of(
        f"""{CONVOYS} DLSafeRule(Body({atoms}) Head(ClassAtom(:Far Variable(:x))))
        SubClassOf(:Far ObjectSomeValuesFrom(:escort :Far)) ObjectPropertyDomain(:escort :Escorted)
        SubClassOf(:Convoy ObjectUnionOf(:Day :Night)) DataPropertyAssertion(:sign :b "it's \\"\\\\ é")"""
    )
    text, lost = program(axioms, ["urn:t#Escorted"])
    assert ("urn:t#Escorted", "urn:t#b") in answers(tmp_path, text) and "#sign" not in text and not lost
    text, lost = program(axioms)
    found = answers(tmp_path, text)
    assert ("urn:t#sign", "urn:t#b", "it's \"\\ é") in found and ("urn:t#Far", "urn:t#a") not in found
    assert any("ObjectUnionOf" in line and line in text for line in lost)


def test_the_command_writes_the_example(tmp_path):
    assert main(["convert", str(EXAMPLE), str(tmp_path / "pond.pl"), "--query", "animal"]) == 0
    assert {fact[0] for fact in answers(tmp_path, (tmp_path / "pond.pl").read_text())} == {
        "https://example.org/pond#Animal"
    }
