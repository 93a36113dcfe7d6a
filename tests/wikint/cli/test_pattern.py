import re
from pathlib import Path

import pytest

from reasoner import owl, syntax
from tests.support.patterns import HEAD, LUMEN, ORGANS, axioms, document, identities
from wikint.cli import main

MANUAL = Path(__file__).parents[3] / "docs" / "patterns.md"
KNOWN = "EquivalentClasses(T:9 ObjectIntersectionOf(X:1 ObjectSomeValuesFrom(R:1 X:4)))"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("p.yaml").write_text(HEAD + LUMEN)
    Path("o.ofn").write_text(document(ORGANS + KNOWN))

    def run(rows, *flags):
        Path("t.tsv").write_text(f"defined_class\torgan\n{rows}")
        return main(["pattern", "p.yaml", "t.tsv", "out.ofn", *flags]), capsys.readouterr().err

    return run


def written():
    return syntax.load("out.ofn").axioms()


def test_it_writes_the_axioms_and_the_other_terms_that_match(run):
    assert run("T:1\tX:3", "--ontology", "o.ofn", "--strict", "--matches", "m.tsv")[0] == 0
    expected = axioms('AnnotationAssertion(rdfs:label T:1 "lumen of gut") Declaration(ObjectProperty(R:1))')
    assert identities(expected) <= identities(written())
    assert Path("m.tsv").read_text().splitlines()[1].startswith("T:9\t\tX:4\thind gut\t")


def test_a_failed_check_is_a_note_unless_strict(run):
    status, notes = run("T:1\tX:5\nT:2\tX:4", "--ontology", "o.ofn", "--strict")
    assert "t.tsv, row 2: 'stone' (X:5) in 'organ' isn't known to be a kind of 'organ'\n" in notes
    assert "t.tsv, row 3: T:2 means the same as T:9\n" in notes
    assert (status, Path("out.ofn").exists()) == (1, False)
    assert run("T:1\tX:5\nT:2\tX:4", "--ontology", "o.ofn") == (0, notes)
    assert "row 2" not in run("T:1\tX:5", "--ontology", "o.ofn", "--no-check")[1]


def test_a_faulty_row_leaves_the_output_as_it_was(run):
    Path("out.ofn").write_text("before")
    status, notes = run("T:1\tX:3\nT:2\tgut")
    assert (status, Path("out.ofn").read_text()) == (2, "before")
    assert "t.tsv, row 3, column B (organ): 'gut' isn't one ID" in notes


def test_prefixes(run):
    Path("prefixes.yaml").write_text("a: https://a.org/\nb: https://wrong.org/")
    assert run("a:1\tb:2", "--prefixes", "prefixes.yaml", "--prefix", "b: https://b.org/")[0] == 0
    assert {owl.Declaration(owl.Class(iri)) for iri in ("https://a.org/1", "https://b.org/2")} <= set(written())


def test_the_manuals_example(run):
    blocks = dict(reversed(re.findall(r"```(\w+)\n(.*?)```", MANUAL.read_text(), re.DOTALL)))
    Path("p.yaml").write_text(blocks["yaml"])
    Path("t.tsv").write_text(blocks["tsv"])
    assert main(["pattern", "p.yaml", "t.tsv", "out.ofn"]) == 0
    labels = {axiom.value.lexical for axiom in written() if isinstance(axiom, owl.AnnotationAssertion)}
    assert labels == {"lumen of pharynx", "The space inside a pharynx."}
