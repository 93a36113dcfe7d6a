import pytest

from tests.generators.textbook import declarations, functional, ranked, statements
from tests.support.wiki import document, iri
from wikint.cli import main

BIRDS = (
    "Penguin SubClassOf not Flier; Bird SubClassOf Flier; Penguin SubClassOf Bird; Ostrich SubClassOf Bird; "
    "Ostrich SubClassOf not Flier; olly Type Ostrich"
)


@pytest.fixture
def reason(tmp_path, capsys):
    axioms, path = statements(BIRDS), tmp_path / "zoo.ofn"
    path.write_bytes(document("zoo", functional([*declarations(BIRDS), *axioms, ranked(*axioms[:2])])))

    def run(question, *flags):
        return main(["reason", question, str(path), *flags]), *capsys.readouterr()

    return run


def test_an_answer_names_the_exception(reason):
    status, out, err = reason("ask", "--statement", "olly Type Penguin", "--statement", "olly Type Bird")
    assert status == 0
    assert [line.split("\t")[2:] for line in out.splitlines()] == [
        ["complete", "rests on an unranked exception: Ostrich"],
        ["complete"],
    ]
    assert "Ostrich is an unranked exception: it contradicts “Bird SubClassOf Flier”" in err
    assert "(rests on an unranked exception)" in reason("explain", "--statement", "olly Type Penguin")[1]


def test_the_tree_leaves_it_out_and_the_pairs_are_all_that_follow(reason):
    _, tree, err = reason("classify")
    assert "  Bird\n    Ostrich\n    Penguin\n" in tree and "is left out" in err
    assert reason("classify", "--types")[1] == "olly: Ostrich\n"
    _, pairs, err = reason("classify", "--pairs")
    assert f"{iri('zoo:Ostrich')}\t{iri('zoo:Penguin')}\n" in pairs and "is among these pairs" in err


def test_explain_gives_the_ranking(reason):
    status, out, _ = reason("explain")
    assert status == 1
    assert "Rank “Ostrich SubClassOf not Flier” above “Bird SubClassOf Flier”." in out


def test_sparql_leaves_it_out(reason, tmp_path):
    query = tmp_path / "penguins.rq"
    query.write_text(f"SELECT ?x {{ ?x a|<http://www.w3.org/2000/01/rdf-schema#subClassOf> <{iri('zoo:Penguin')}> }}")
    assert reason("query", "--sparql", str(query))[1].split() == ["x"]
