import csv
import io
import json

import pytest

from wikint.cli import main

START = """@prefix : <https://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
QUERY = "SELECT ?term ?value { ?term rdfs:label ?value FILTER (STRLEN(?value) > 3) }"
A, LABEL = "https://example.org/A", "http://www.w3.org/2000/01/rdf-schema#label"


@pytest.fixture
def report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "base.ttl").write_text(START + ':base a owl:Ontology . :B a owl:Class; rdfs:label "b " .')
    own = (
        ':o a owl:Ontology; owl:imports :base . :A a owl:Class; rdfs:label "=a\\t\\"b\\"\\r" . :B rdfs:subClassOf :A .'
    )
    (tmp_path / "o.ttl").write_text(START + own)
    uri = '<uri name="https://example.org/base" uri="base.ttl"/>'
    (tmp_path / "catalog-v001.xml").write_text(
        f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{uri}</catalog>'
    )

    def run(*words):
        status = main(["report", "o.ttl", *words])
        out, error = capsys.readouterr()
        rows = json.loads(out) if "json" in words else list(csv.reader(io.StringIO(out), delimiter="\t"))
        return status, rows, error

    return run


def test_the_table_has_the_gravest_first_and_keeps_text_as_text(report):
    status, rows, error = report("--profile", "foundry", "--format", "tsv")
    assert status == 1 and "ERROR: 5, WARN: 2, INFO: 1" in error
    assert rows[:2] == [
        ["Level", "Rule Name", "Subject", "Property", "Value"],
        ["ERROR", "label_formatting", A, LABEL, '\'=a\t"b"\n'],
    ]
    assert ["ERROR", "missing_ontology_title", "https://example.org/o", "http://purl.org/dc/terms/title", ""] in rows
    status, rows, _ = report("--format", "json", "--fail-on", "none")
    assert (status, rows[0]["value"]) == (0, '=a\t"b"\r')


@pytest.mark.parametrize(
    ("words", "rules"),
    [
        ([], set()),
        (["--imports", "check"], {"label_whitespace"}),
        (["base.ttl"], {"label_whitespace"}),
        (["--imports", "ignore"], {"missing_label"}),
        (["--imports", "check", "--base-iri", A], set()),
    ],
)
def test_what_becomes_of_imports(report, words, rules):
    assert {row[1] for row in report(*words)[1] if row[2].endswith("/B")} - {"missing_definition"} == rules


def test_a_projects_profile_sets_levels_and_names_its_own_queries(report, tmp_path):
    (tmp_path / "qc").mkdir()
    (tmp_path / "qc" / "long label.rq").write_text(QUERY)
    text = "\ufeff# ours\r\nINFO\tlabel_whitespace\r\n\r\nWARN   file:./long%20label.rq\r\n"
    (tmp_path / "qc" / "profile.txt").write_bytes(text.encode())
    status, rows, _ = report("--profile", "qc/profile.txt")
    assert (status, [row[:3] for row in rows[1:]]) == (0, [["WARN", "long label", A], ["INFO", "label_whitespace", A]])
    assert report("--profile", "qc/profile.txt", "--fail-on", "warn")[0] == 1
    status, rows, _ = report("--profile", "owl2-el", "--sparql", "qc/long label.rq")
    assert (status, [row[:4] for row in rows[1:]]) == (1, [["ERROR", "long label", A, ""]])


@pytest.mark.parametrize(
    ("profile", "query", "message"),
    [
        ("\nERROR\tmising_label", "", "p.txt, line 2: no rule is called 'mising_label'. Did you mean 'missing_label'?"),
        ("FATAL\tmissing_label", "", "p.txt, line 1: a line has ERROR, WARN or INFO"),
        ("ERROR\tfile:none.rq", "", "p.txt, line 1: there is no file none.rq"),
        ("# none", "", "p.txt: the profile names no rule"),
        ("ERROR\tfile:q.rq", "ASK {}", "q.rq: a check is a SELECT query"),
        ("ERROR\tfile:q.rq", "SELECT *\n{ ?a ?b }", "q.rq, line 2"),
    ],
)
def test_a_faulty_profile_is_named_with_its_line(report, tmp_path, profile, query, message):
    (tmp_path / "p.txt").write_text(profile)
    (tmp_path / "q.rq").write_text(query)
    status, rows, error = report("--profile", "p.txt")
    assert (status, rows) == (2, []) and message in error
