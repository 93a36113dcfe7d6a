"""The W3C's cases for SHACL, through `wikint validate`."""

from collections import Counter

import pytest
import rdflib
from rdflib.namespace import RDF, SH

from wikint.cli import main

pytestmark = pytest.mark.conformance

TEST = rdflib.Namespace("http://www.w3.org/ns/shacl-test#")
MANIFEST = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
PARTS = SH.focusNode, SH.resultPath, SH.value, SH.sourceConstraintComponent, SH.resultSeverity, SH.sourceShape


def results(graph, report):
    def named(term):
        return "_" if isinstance(term, rdflib.BNode) else term

    return Counter(tuple(named(graph.value(each, part)) for part in PARTS) for each in graph.objects(report, SH.result))


def test_every_case_gives_the_expected_report(corpus, capsys):
    missed, cases = {}, 0
    for path in sorted((corpus / "w3c-shacl").rglob("*.ttl")):
        graph = rdflib.Graph().parse(path)
        for case in graph.subjects(RDF.type, TEST.Validate):
            cases += 1
            action, wanted = graph.value(case, MANIFEST.action), graph.value(case, MANIFEST.result)
            data, shapes = (graph.value(action, p).removeprefix("file://") for p in (TEST.dataGraph, TEST.shapesGraph))
            status = main(["validate", data, "--shapes", shapes, "--format", "turtle"])
            said = capsys.readouterr()
            if wanted == TEST.Failure:
                got, expected = status, 2
            else:
                report = rdflib.Graph().parse(data=said.out, format="turtle")
                got = status, results(report, report.value(None, RDF.type, SH.ValidationReport))
                expected = int(not graph.value(wanted, SH.conforms).value), results(graph, wanted)
            if got != expected:
                missed[f"{path.parent.name}/{path.stem}"] = said.err, got, expected
    assert (cases, missed) == (121, {})
