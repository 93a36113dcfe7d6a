import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.peers.programs import require
from wikint.cli import main

CASES = Path(__file__).parents[2] / "cases"
EXPECTED = {
    f"{folder}/{name}": answers
    for folder in ("reasoning", "constraints")
    for name, answers in json.loads((CASES / folder / "expected.json").read_text()).items()
}
COMMAND = [sys.executable, "-c", "import sys, wikint.cli; sys.exit(wikint.cli.main())", "reason"]
ZOO = """
    AnnotationAssertion(rdfs:label :Dog "domestic dog")
    SubClassOf(:Dog :Pet) SubClassOf(:Dog ObjectSomeValuesFrom(:eats :Meat)) SubClassOf(:Puppy :Dog)
    EquivalentClasses(:Carnivore :MeatEater ObjectSomeValuesFrom(:consumes :Meat)) SubObjectPropertyOf(:eats :consumes)
    DisjointClasses(:Pet :Meat) SubClassOf(:HotDog :Dog) SubClassOf(:HotDog :Meat) SubClassOf(:Wurst :HotDog)
    ClassAssertion(:Puppy :rex) SubDataPropertyOf(:age :number)
"""
BROKEN = ZOO + "ClassAssertion(:Meat :rex)"
# Fifteen pigeons in fourteen holes, which no tableau settles quickly.
PIGEONS = " ".join(
    [f"ClassAssertion(ObjectUnionOf({' '.join(f':P{p}H{h}' for h in range(14))}) :x)" for p in range(15)]
    + [f"DisjointClasses({' '.join(f':P{p}H{h}' for p in range(15))})" for h in range(14)]
)


@pytest.fixture
def file(tmp_path):
    def write(axioms):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.ofn"
        path.write_text(f"Prefix(:=<http://t/>) Ontology({axioms})")
        return str(path)

    return write


@pytest.fixture
def reason(capsys):
    def run(*words):
        status = main(["reason", *map(str, words)])
        printed = capsys.readouterr()
        return status, printed.out.replace("http://t/", "").replace("http://www.w3.org/2002/07/", ""), printed.err

    return run


@pytest.fixture(params=["wikint", "hermit"])
def engine(request):
    if request.param != "wikint":
        require("java")
    return f"--engine={request.param}"


def statements(texts):
    return [f"--statement={text}" for text in texts]


@pytest.mark.parametrize("name", EXPECTED)
def test_cases(reason, name):
    _, printed, notes = reason("ask", CASES / name, *statements(EXPECTED[name]))
    assert [line.split("\t")[0] for line in printed.splitlines()] == list(EXPECTED[name].values())
    assert notes == ""


def test_consistent(reason, file, engine):
    assert reason("consistent", file(ZOO), engine) == (0, "consistent\n", "")
    assert reason("consistent", file(BROKEN), engine) == (1, "inconsistent\n", "")


def test_entails(reason, file, engine):
    true, false = file("SubClassOf(:Puppy :Carnivore)"), file("SubClassOf(:Dog :Pet) SubClassOf(:Pet :Dog)")
    assert reason("entails", file(ZOO), "--conclusion", true, engine) == (0, "entailed\n", "")
    assert reason("entails", file(ZOO), "--conclusion", false, engine) == (1, "not entailed\n", "")
    assert reason("entails", file(BROKEN), "--conclusion", false, engine) == (0, "entailed\n", "")


def test_pairs(reason, file, engine):
    status, printed, _ = reason("classify", file(ZOO), "--pairs", engine)
    assert (status, printed.replace("\t", "<").split()) == (
        0,
        [
            *("Carnivore<MeatEater", "Dog<Carnivore", "Dog<MeatEater", "Dog<Pet", "MeatEater<Carnivore"),
            *(
                "Puppy<Carnivore",
                "Puppy<Dog",
                "Puppy<MeatEater",
                "Puppy<Pet",
                "HotDog<owl#Nothing",
                "Wurst<owl#Nothing",
            ),
        ],
    )
    assert reason("classify", file(BROKEN), "--pairs", engine) == (1, "inconsistent\n", "")


def test_types(reason, file, engine):
    assert reason("classify", file(ZOO), "--types", engine) == (0, "rex: Puppy\n", "")


def test_properties(reason, file, engine):
    assert reason("classify", file(ZOO), "--properties", "--pairs", engine) == (0, "eats\tconsumes\nage\tnumber\n", "")


def test_a_statement_may_use_the_labels_and_synonyms_of_an_obo_file(reason, tmp_path):
    (path := tmp_path / "a.obo").write_text(
        '[Term]\nid: A:1\nname: cell\n\n[Term]\nid: A:2\nname: neuron\nsynonym: "nerve cell" EXACT []\nis_a: A:1\n'
    )
    status, printed, _ = reason("ask", str(path), "--statement", "'nerve cell' SubClassOf cell")
    assert (status, printed) == (0, "yes\tneuron SubClassOf cell\tcomplete\n")


def test_pellet(reason, file):
    require("java")
    for question in (
        ["classify", "--pairs"],
        ["classify", "--types", "--pairs"],
        ["ask", "--statement=ClassAssertion(:Meat :rex)"],
    ):
        assert reason(*question, file(ZOO), "--engine=pellet") == reason(*question, file(ZOO))
    assert reason("classify", file(BROKEN), "--engine=pellet") == (1, "inconsistent\n", "")


def test_tree(reason, file):
    assert reason("classify", file(ZOO))[1].splitlines() == [
        "owl:Thing",
        "  Carnivore = MeatEater",
        "    'domestic dog'",
        "      Puppy",
        "  Meat",
        "  Pet",
        "    'domestic dog' (see above)",
        "owl:Nothing (these can have no member)",
        "  HotDog",
        "  Wurst",
    ]


def test_ask(reason, file):
    asked = {
        "'domestic dog' SubClassOf Carnivore": "yes",
        "Puppy SubClassOf Meat": "no",
        "Pet SubClassOf Puppy": "unknown",
        "Wurst SubClassOf Pet": "conflict",
    }
    lines = [f"{answer}\t{text}\tcomplete\n" for text, answer in asked.items()]
    assert reason("ask", file(ZOO), *statements(asked)) == (1, "".join(lines), "")


def test_all_answers_yes_is_success(reason, file):
    assert reason("ask", file(ZOO), *statements(["SubClassOf(:Dog :Pet)", "ClassAssertion(:Pet :rex)"]))[0] == 0


@pytest.mark.parametrize(
    ("statement", "cause"), [("Pupy SubClassOf Pet", "Puppy"), ("Declaration(Class(:Dog))", "neither true nor false")]
)
def test_a_bad_statement_is_refused_before_any_answer(reason, file, statement, cause):
    status, printed, notes = reason("ask", file(ZOO), *statements(["Puppy SubClassOf Pet", statement]))
    assert (status, printed) == (2, "")
    assert statement in notes and cause in notes


def test_explain(reason, file):
    status, printed, _ = reason("explain", file(ZOO), "--statement", "Puppy SubClassOf Pet", "--count", 5)
    assert (status, printed.splitlines()) == (
        0,
        [
            "Puppy SubClassOf Pet",
            "Explanation:",
            "  Puppy SubClassOf 'domestic dog'",
            "  'domestic dog' SubClassOf Pet",
            "There is no other explanation.",
            "",
        ],
    )
    assert reason("explain", file(ZOO), "--statement", "Pet SubClassOf Puppy") == (1, "not entailed\n", "")


def test_explain_what_is_wrong(reason, file):
    status, printed, _ = reason("explain", file(ZOO))
    assert status == 1
    assert printed.startswith("HotDog can have no member\n") and "none either: Wurst" in printed
    status, printed, _ = reason("explain", file(BROKEN))
    assert status == 1
    assert printed.startswith("The ontology is inconsistent\n") and printed.count("\n  ") == 5
    assert reason("explain", file("SubClassOf(:A :B)"))[0] == 0


def test_notes_name_what_was_left_out_once(reason, file):
    path = file("""Import(<http://t/gone>) TransitiveObjectProperty(:r) FunctionalObjectProperty(:r)
        SubClassOf(:A :B) DataPropertyAssertion(:p :a "a"^^xsd:QName)""")
    status, printed, notes = reason("ask", path, *statements(["A SubClassOf B"] * 2))
    assert status == 0
    assert printed.startswith("yes\t")
    assert [
        notes.count(text)
        for text in ("incomplete: the import <http://t/gone>", "Left out", "Functional", "QName", "transitive")
    ] == [1, 2, 1, 1, 1]


def test_a_broken_restriction_makes_answers_incomplete(reason, tmp_path):
    path = tmp_path / "broken.ttl"
    path.write_text("""@prefix : <http://t/> . @prefix owl: <http://www.w3.org/2002/07/owl#> . :B a owl:Class .
        :A a owl:Class ; <http://www.w3.org/2000/01/rdf-schema#subClassOf>
            [ a owl:Restriction ; owl:onProperty :r ] .""")
    _, printed, notes = reason("ask", path, "--statement", "A SubClassOf B")
    assert printed == "unknown\tA SubClassOf B\tincomplete: left out\n"
    assert "Left out" in notes


def test_time_limit(reason, file, engine):
    status, printed, notes = reason("consistent", file(PIGEONS), "--time-limit", 0.3, engine)
    assert (status, printed) == (3, "unknown\n")
    assert "time limit of 0.3 s" in notes


def test_the_time_limit_covers_reading(reason, file):
    status, _, notes = reason("consistent", file("SubClassOf(:A :B) " * 200_000), "--time-limit", 0.01)
    assert status == 3
    assert "still being read" in notes


def test_memory_limit(file):
    crowd = [f"ClassAssertion(ObjectMinCardinality(4000 :r) :a{number})" for number in range(100)]
    path = file(" ".join([*crowd, "SubClassOf(owl:Thing ObjectMaxCardinality(4500 :r))"]))
    done = subprocess.run(
        [*COMMAND, "consistent", path, "--memory-limit=5"], capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, done.stdout) == (3, "unknown\n")
    assert "memory limit of 5 MB" in done.stderr


def test_a_missing_file(reason, tmp_path):
    status, _, notes = reason("consistent", tmp_path / "none.owl")
    assert status == 2
    assert "none.owl" in notes


@pytest.mark.parametrize(
    ("java", "message"), [(None, "needs Java"), ("echo java.lang.UnsupportedClassVersionError >&2; exit 1", "too old")]
)
def test_a_second_opinion_without_a_usable_java(reason, file, tmp_path, monkeypatch, java, message):
    if java:
        (tmp_path / "java").write_text(f"#!/bin/sh\n{java}\n")
        (tmp_path / "java").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    status, _, notes = reason("consistent", file(ZOO), "--engine=hermit")
    assert status == 2
    assert message in notes


def test_hermit_s_refusal_is_passed_on_with_the_file_s_names(reason, file):
    require("java")
    path = file("TransitiveObjectProperty(:r) FunctionalObjectProperty(:r)")
    status, _, notes = reason("consistent", path, "--engine=hermit")
    assert status == 2
    assert "HermiT gave no answer" in notes and "http://t/r" in notes


def test_output_is_the_same_under_any_hash_seed_and_django_is_never_loaded(file):
    path = file(
        ZOO + "SubClassOf(:Puppy :Pet) SubClassOf(:Puppy :Young) SubClassOf(:Young :Pet) SubClassOf(:Wurst :Young)"
    )
    questions = [["classify"], ["classify", "--pairs"], ["classify", "--types", "--pairs"], ["explain", "--count=9"]]
    questions.append(["explain", "--count=9", "--statement=Puppy SubClassOf Pet"])
    script = f"""if True:
        import sys, wikint.cli
        for question in {questions}: wikint.cli.main(["reason", *question, {path!r}])
        assert "django" not in sys.modules"""
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(outputs) == 1
    assert b"Explanation 3" in outputs.pop()


def test_a_closed_pipe_gives_no_traceback(file):
    path = file(" ".join(f"SubClassOf(:C{number} :C{number + 1})" for number in range(300)))
    with subprocess.Popen(
        [*COMMAND, "classify", path, "--pairs"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
