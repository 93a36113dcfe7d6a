import socket
import subprocess
import sys
from random import Random

import pytest

from reasoner.limits import Budget, Limits
from reasoner.shapes import Shapes, validate
from reasoner.shapes.reach import ShapeReach, changed_shapes
from reasoner.shapes.words import ShapeWords
from reasoner.sparql import Bounds
from reasoner.syntax.names import local_name
from tests.support.shapes import DECLARED, EX, PREFIXES, graph, random_statement, varied_shapes
from wikint.cli import main


def found(text, **options):
    shapes = Shapes(data := graph(DECLARED + text))
    validation, words = validate(shapes, data, **options), ShapeWords(shapes, local_name)
    said = [f"{words.term(each.focus)}: {words.violation(each)}" for each in validation.violations]
    return sorted(said), list(map(words.problem, validation.problems))


def query(text):
    return f':S sh:targetNode :rex ; sh:sparql [ sh:select """{text}""" ] .'


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("sh:minCount 2", "1", "“p” needs at least 2 values."),
        ('sh:maxCount 1 ; sh:name "age"', "1, 2", "“age” takes at most 1 value."),
        ("sh:datatype xsd:integer", '"old"', "“p”: “old” must be a whole number."),
        ("sh:class :Person", ":tom", "“p”: tom must be of the class Person."),
        ('sh:in ( "s" :large )', '"m"', "“p”: “m” must be one of “s”, large."),
        ("sh:maxExclusive 30", "30", "“p”: 30 must be less than 30."),
        (r'sh:pattern "^\\p{Lu}.$" ; sh:flags "s"', r'"É\n", "é."', r"“p”: “é.” must match the pattern “^\p{Lu}.$”."),
        (
            "sh:or ( [ sh:class :A ] [ sh:minLength 2 ] )",
            "1",
            "“p”: 1 must be of the class A or have at least 2 characters.",
        ),
        (r'sh:maxCount 0 ; sh:message "Nein"@de, "No \\1"@en', "1", r"“p”: No \1"),
    ],
)
def test_a_violation_in_plain_words(limit, value, words):
    assert found(f":S sh:targetNode :rex ; sh:property [ sh:path :p ; {limit} ] . :rex :p {value} .") == (
        [f"rex: {words}"],
        [],
    )


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ('sh:path :p ; sh:minCount "one"', "sh:minCount must be a whole number"),
        ("sh:path :p ; sh:maxCount 1, 2", "more than one sh:maxCount"),
        ("sh:minCount 1", "names no property"),
        ("sh:path :p ; sh:in :nothing", "sh:in must be a list"),
        ('sh:path :p ; sh:pattern "("', "must be a regular expression"),
        ("sh:path ( :p )", "two or more members"),
        ("sh:path _:loop ] . _:loop sh:inversePath _:loop . :x :y [ :z 1", "runs in a circle"),
        ("sh:path :p ; sh:in _:l ] . _:l rdf:first 1 ; rdf:rest _:l . :x :y [ :z 1", "sh:in must be a list"),
        ('sh:path :p ; sh:sparql [ sh:select "SELECT $this {" ]', "not SPARQL"),
        ('sh:path :p ; sh:sparql [ sh:select "SELECT $this { $this no:p 1 }" ]', "prefix 'no' is not declared"),
        ('sh:path :p ; sh:sparql [ sh:select "DELETE WHERE { ?s ?p ?o }" ]', "read-only"),
    ],
)
def test_an_ill_formed_shape_is_named_and_the_rest_is_validated(part, cause):
    said, (problem,) = found(f":S sh:targetNode :rex ; sh:property [ sh:path :q ; sh:minCount 1 ], [ {part} ] .")
    assert said == ["rex: “q” needs at least 1 value."]
    assert "“S”" in problem and cause in problem


def test_what_negates_a_shape_that_is_left_out_is_left_out():
    said, problems = found(":S sh:targetNode :rex ; sh:not [ sh:property [ sh:path :p ; sh:minCount -1 ] ] .")
    assert (said, len(problems)) == ([], 2)


@pytest.mark.parametrize(
    "text",
    [
        "SELECT $this { SERVICE <URL> { ?s ?p ?o } }",
        r"SELECT $this { \\u0053ERVICE <URL> { ?s ?p ?o } }",
        "SELECT $this FROM <URL> { ?s ?p ?o }",
    ],
)
def test_a_query_reaches_no_host(text):
    with socket.create_server(("127.0.0.1", 0)) as own:
        said, (problem,) = found(query(text.replace("URL", f"http://127.0.0.1:{own.getsockname()[1]}/")))
        own.setblocking(False)
        with pytest.raises(BlockingIOError):
            own.accept()
    assert said == [] and "refused" in problem


def test_a_shape_past_the_bounds_is_left_out_and_the_others_go_on():
    endless = query("SELECT $this { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o . ?p ?q ?r FILTER (?a = 1) }")
    text = endless + ":T sh:targetNode :rex ; sh:class :Dog . :rex :p 1, 2, 3, 4, 5, 6, 7, 8, 9 ."
    said, (problem,) = found(text, bounds=Bounds(seconds=0.5))
    assert said == ["rex: It must be of the class Dog."] and "time limit of 0.5 s" in problem
    data = graph(DECLARED + text)
    stopped = validate(Shapes(data), data, limits=Limits(seconds=0.2))
    assert "time limit" in stopped.stopped and not stopped.complete and not stopped.problems


def test_shapes_in_a_circle_end_among_nodes_that_all_know_each_other():
    shape = ":S sh:targetNode :n0 ; sh:property [ sh:path :knows ; sh:node :S ], [ sh:path :age ; sh:maxCount 1 ] ."
    data = "".join(f":n{one} :knows :n{two} ." for one in range(15) for two in range(15))
    assert found(shape + data) == ([], [])
    said, problems = found(shape + data + ":n9 :age 1, 2 .")
    assert (len(said), problems) == (14, [])


def test_paths_and_components_that_libraries_get_wrong():
    path = ":S sh:targetNode :c ; sh:property [ sh:path [ sh:inversePath ( :p :q ) ] ; sh:hasValue :a ] ."
    assert found(path + ":a :p :b . :b :q :c .") == ([], [])
    component = """:Other a sh:ConstraintComponent ; sh:parameter [ sh:path :other ] ;
        sh:validator [ sh:ask "ASK { FILTER ($value != $other) }" ; sh:message "not {$other}" ] .
        :S sh:targetNode :a ; sh:property [ sh:path :p ; :other 0, 1 ] . :a :p 0, 1, 2 ."""
    assert found(component) == (["a: “p”: not 0", "a: “p”: not 1"], [])


@pytest.mark.parametrize("seed", range(3))
def test_only_the_affected_nodes_change(seed):
    random, shapes = Random(seed), Shapes(graph(varied_shapes()))
    assert not shapes.problems
    reach, said, spared = ShapeReach(shapes), set(), 0
    data = graph("")
    before = set(validate(shapes, data).violations)
    for _ in range(20):
        said ^= {random.choice(sorted(said)) if len(said) > 14 else random_statement(random) for _ in range(2)}
        old, data = data, graph("".join(f":{who} {what} ." for who, what in sorted(said)))
        changed = {*old.triples(None, None, None)} ^ {*data.triples(None, None, None)}
        affected = reach.affected(data, changed, Budget())
        after = set(validate(shapes, data).violations)
        assert {each.target for each in before ^ after} <= affected
        before, spared = after, spared + len({each.target for each in after} - affected)
    assert spared


def test_a_changed_shape_affects_the_targets_of_those_that_use_it():
    text = ':S sh:targetNode :a ; sh:node :T . :T sh:in ( 1 2 ) . :U sh:targetNode :b ; sh:in ( "x" ) .'
    old, new = Shapes(graph(text)), Shapes(graph(text.replace("1 2", "1 3")))
    assert ShapeReach(new).focus_nodes_using(new.graph, changed_shapes(old, new)) == [EX + "a"]


def test_the_command(tmp_path, capsys):
    data, shapes = tmp_path / "data.ttl", tmp_path / "shapes.ttl"
    data.write_text(PREFIXES + ':has a owl:ObjectProperty ; rdfs:range :Dog . :ann :has :rex . :rex rdfs:label "Rex" .')
    shapes.write_text(PREFIXES + ":S sh:targetClass :Dog ; sh:property [ sh:path :age ; sh:minCount 1 ] .")
    words = ["validate", str(data), "--shapes", str(shapes)]
    assert main(words) == 0
    assert main([*words, "--inferences"]) == 1
    assert capsys.readouterr().out == f"Violation\t{EX}rex\t“age” needs at least 1 value.\n"
    shapes.write_text(shapes.read_text().replace("1", "1.5"))
    assert main([*words, "--format", "turtle"]) == 2
    said = capsys.readouterr()
    assert "incomplete: the part of “S” about age was left out" in said.err and "incomplete" in said.out


def test_a_fresh_process_has_loaded_all_that_literals_need(tmp_path):
    kinds = ("rdf:HTML", "rdf:XMLLiteral")
    (file := tmp_path / "data.ttl").write_text(
        PREFIXES + "".join(f'[] sh:targetNode "<b>&amp;</b>"^^{kind} ; sh:datatype {kind} .' for kind in kinds)
    )
    done = subprocess.run([sys.executable, "-m", "wikint", "validate", file], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "Results: 0\n")
