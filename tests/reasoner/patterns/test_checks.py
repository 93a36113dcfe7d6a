import pytest

from reasoner import patterns
from reasoner.limits import Limits
from reasoner.services.results import Gap, GapKind
from tests.support.patterns import LUMEN, ORGANS, axioms, pattern_of, table_of


def lumen(term, organ):
    return f"EquivalentClasses({term} ObjectIntersectionOf(ObjectSomeValuesFrom(R:1 {organ}) X:1))"


def check(rows="", more="", body=LUMEN, **options):
    pattern = pattern_of(body)
    table = table_of(pattern, f"defined_class ; organ ; defined_class_name\n{rows}")
    return patterns.PatternCheck(pattern, table.rows, axioms(ORGANS + more), **options)


def short(iri):
    return iri.rpartition("/")[2]


def found(checked):
    return [(each.row.number, each.fault.name, each.other and short(each.other.iri)) for each in checked.findings()]


def matched(checked):
    return [
        {name: "|".join(map(short, values)) for name, values in match.fillers.items()} for match in checked.matches()
    ]


def test_fillers_are_checked_by_inference():
    inferred = "ObjectPropertyDomain(R:2 X:2) SubClassOf(X:6 ObjectSomeValuesFrom(R:2 X:5)) SubClassOf(X:7 owl:Nothing)"
    checked = check("T:1 ; X:4\nT:2 ; X:5\nT:3 ; X:6\nT:4 ; X:2\nT:5 ; X:99\nT:6 ; X:7\nT:7 ; T:1", inferred)
    assert found(checked) == [
        (3, "OUT_OF_RANGE", "X_5"),
        (6, "UNKNOWN_FILLER", "X_99"),
        (7, "EMPTY_TERM", None),
        (7, "EMPTY_FILLER", "X_7"),
        (8, "OUT_OF_RANGE", "T_1"),
    ]
    assert all(finding.certain for finding in checked.findings())


def test_a_range_may_be_an_expression_and_a_filler_an_individual():
    body = """vars: {organ: "'lumen' or 'organ'"}\nsubClassOf: {text: "'part of' value %s", vars: [organ]}"""
    checked = check("T:1 ; X:8\nT:2 ; X:9", "ClassAssertion(X:4 X:8) ClassAssertion(X:5 X:9)", body)
    assert found(checked) == [(3, "OUT_OF_RANGE", "X_9")]


def test_duplicates_are_found_by_meaning_and_by_label():
    more = "EquivalentClasses(X:6 X:3)" + lumen("T:9", "X:6")
    assert found(check("T:1 ; X:3\nT:2 ; X:4 ; a\nT:3 ; X:4 ; Stone", more)) == [
        (2, "SAME_MEANING", "T_9"),
        (3, "SAME_MEANING", "T_3"),
        (4, "SAME_LABEL", "X_5"),
        (4, "SAME_MEANING", "T_2"),
    ]


def test_a_rows_earlier_definition_makes_no_duplicate():
    assert found(check("T:1 ; X:4\nT:2 ; X:2", lumen("T:1", "X:3") + lumen("T:2", "X:2"))) == []


def test_what_the_reasoner_cannot_tell_is_not_claimed():
    (finding,) = check("T:1 ; X:5", gaps=[Gap(GapKind.MISSING_IMPORT, "missing")]).findings()
    assert not finding.certain
    stopped = check("T:1 ; X:5", lumen("T:9", "X:3"), limits=Limits(cancelled=lambda: True))
    assert (stopped.stopped, stopped.findings(), stopped.matches()) == (True, [], [])
    broken = check("T:1 ; X:5", "ClassAssertion(owl:Nothing X:8)")
    assert (broken.consistent, broken.findings()) == (False, [])


def test_terms_match_by_shape_and_range():
    more = lumen("T:1", "X:4") + lumen("T:2", "X:5") + lumen("T:3", "ObjectUnionOf(X:3 X:4)")
    more += "EquivalentClasses(T:4 ObjectIntersectionOf(X:1 X:5 ObjectSomeValuesFrom(R:1 X:3)))"
    more += lumen("T:5", "X:3") + "SubClassOf(T:5 ObjectMinCardinality(2 R:2))"
    body = LUMEN + """subClassOf: {text: "'has part' min %s", vars: [count]}"""
    assert matched(check(more=more, body=body)) == [
        {"defined_class": "T_1", "organ": "X_4"},
        {"defined_class": "T_5", "organ": "X_3", "count": "2"},
    ]


@pytest.mark.parametrize(
    "cells", [{"organ": "X_3"}, {"organ": "X_3", "parts": "X_3|X_4"}, {"count": "7"}, {"organ": "X_4", "count": "7"}]
)
def test_what_clauses_make_is_matched_again(cells):
    pattern = pattern_of("""equivalentTo:
  multi_clause:
    sep: " and "
    clauses:
      - text: "'lumen' and 'part of' some %s"
        vars: [organ]
        sub_clauses: [{sep: " or ", clauses: [{text: "'has part' some %s", vars: [parts]}]}]
      - {text: "weight value %s", vars: [count]}""")
    cells = {"defined_class": "T_1", **cells}
    row = patterns.RowFiller(pattern).fill({name: cell.replace("_", ":") for name, cell in cells.items()})
    assert matched(patterns.PatternCheck(pattern, [], [*axioms(ORGANS), *row.axioms])) == [cells]
