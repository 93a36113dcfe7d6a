"""Tables as people save them, templates, and tables that are written."""

import csv
import io
import zipfile

import pytest
from openpyxl import Workbook

from packages_app.reading.files.downloads import zipped
from reasoner import owl, sheets, syntax
from reasoner.errors import InputError
from reasoner.owl.vocabulary import RDFS_LABEL
from reasoner.sheets import tables
from reasoner.sheets.options import templates_with
from reasoner.syntax.names import OntologyNames
from tests.support.damage import mutations

PREFIXES = {"": "https://example.org/farm#", "ex": "https://example.org/farm#"}
ROWS = [["ID", "Label", "Parent", "Comment"], ["ex:1", "bête", "", "Eats; sleeps, too"], ["ex:2", "dog", "bête", ""]]
SAID = """Declaration(Class(:1)) Declaration(Class(:2)) SubClassOf(:2 :1) AnnotationAssertion(rdfs:label :1 "bête")
    AnnotationAssertion(rdfs:label :2 "dog") AnnotationAssertion(rdfs:comment :1 "Eats; sleeps, too")"""


def built(content):
    sheet, names = sheets.read_sheet(content.encode() if isinstance(content, str) else content, "t"), OntologyNames()
    return sheets.build(sheet, names, templates_with(sheet, names, {}), PREFIXES)


def assert_says(content, body):
    result = built(content)
    expected = syntax.read_bytes(f"Prefix(:=<{PREFIXES['']}>) Ontology({body})".encode(), "expected").ontology.axioms
    assert not result.errors
    assert set(map(owl.identity, result.axioms)) == set(map(owl.identity, expected))


def text_of(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


def workbook_of(rows):
    book, content = Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Terms")
    for row in rows:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


SAVED = {
    "commas": text_of(ROWS),
    "semicolons": text_of(ROWS, ";"),
    "tabs": text_of(ROWS, "\t"),
    "bars": text_of(ROWS, "|"),
    "a declared separator": "sep=;\n" + text_of(ROWS, ";"),
    "all quoted": text_of(ROWS, quoting=csv.QUOTE_ALL),
    "a title": text_of([["Terms, second draft"], [], *ROWS], ";"),
    "empty rows": text_of([ROWS[0], [], ROWS[1], [""] * 4, ROWS[2], []]),
    "stray spaces": text_of([[f" {cell}\xa0" for cell in row] for row in ROWS], "\t"),
    "headings twice": text_of([*ROWS[:2], ROWS[0], ROWS[2]]),
    "old Mac": text_of(ROWS, lineterminator="\r"),
    "byte-order mark": text_of(ROWS).encode("utf-8-sig"),
    "UTF-16": text_of(ROWS, "\t").encode("utf-16"),
    "Windows-1252": text_of(ROWS).encode("cp1252"),
    "xlsx": workbook_of([["Terms"], [], *([None, *row] for row in ROWS)]),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved_it_says_the_same(way):
    assert_says(SAVED[way], SAID)


def test_a_template_row_says_what_the_columns_mean():
    rows = [
        ["ID", "Name", "Kind", "Food", "Source", "Both", "German", "Weight", "Type"],
        [
            "ID",
            "LABEL",
            "TYPE",
            "SC eats some % SPLIT=|",
            ">A rdfs:comment",
            "EC %",
            "AL rdfs:label@de",
            "I kg",
            "TI %",
        ],
        ["ex:eats", "eats", "object property"],
        ["ex:kg", "kg", "data property"],
        ["ex:Dog", "", "class", "ex:Hen|ex:Egg", "Seen", "ex:Hen or ex:Egg", "Hund"],
        ["ex:rex", "", "individual", "", "", "", "", "9", "ex:Dog"],
    ]
    assert_says(
        text_of(rows),
        """Declaration(ObjectProperty(:eats)) Declaration(DataProperty(:kg)) Declaration(NamedIndividual(:rex))
        Declaration(Class(:Dog)) Declaration(Class(:Hen)) Declaration(Class(:Egg))
        AnnotationAssertion(rdfs:label :eats "eats") AnnotationAssertion(rdfs:label :kg "kg")
        SubClassOf(Annotation(rdfs:comment "Seen") :Dog ObjectSomeValuesFrom(:eats :Hen))
        SubClassOf(Annotation(rdfs:comment "Seen") :Dog ObjectSomeValuesFrom(:eats :Egg))
        EquivalentClasses(:Dog ObjectUnionOf(:Hen :Egg)) AnnotationAssertion(rdfs:label :Dog "Hund"@de)
        ClassAssertion(:Dog :rex) DataPropertyAssertion(:kg :rex "9"^^xsd:integer)""",
    )


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("Title\n\nID,Parent\nex:1,\nex:2,wolf\n", "row 5, column B (Parent): no term is called 'wolf'"),
        ('ID,Label\nex:1,"dog\nex:2,cat\n', "row 2, column B: a double quote opens"),
        ("ID,Label\nex:1,dog,cat\nex:2,hen\n", "row 2, column C: this is beyond the last heading"),
        ("ID,Label,Parent\nID,LABEL,SC\nex:1,dog,cat\n", "row 2, column C (Parent): 'SC' needs a %"),
        ("ID,Label\nex:1,#REF!\n", "row 2, column B (Label)"),
        (workbook_of([["ID", "Label"], ["ex:1", "=1+1"]]), "row 2, column B (Label)"),
    ],
    ids=range(6),
)
def test_an_error_names_its_row_and_column(content, error):
    with pytest.raises(InputError) as raised:
        raise built(content).errors[0]
    assert error in str(raised.value)


def test_the_number_of_rows_is_bounded(monkeypatch):
    monkeypatch.setattr(tables, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="the limit is 2 rows"):
        built(workbook_of(ROWS))


def is_read(content):
    try:
        return not built(content).errors
    except InputError:
        return False


def test_a_damaged_text_is_read_or_refused():
    damaged = mutations(SAVED["commas"], ['"', ",", ";", "\n", "\0", "|", "(", ">A "], 300)
    assert {is_read(text.encode()) for text in damaged} == {True, False}


def test_a_workbook_with_a_damaged_part_is_read_or_refused():
    with zipfile.ZipFile(io.BytesIO(SAVED["xlsx"])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    outcomes = set()
    for name, content in parts.items():
        for text in mutations(content.decode(), ["<", '"', "9", "-", "&", "</row>"], 25):
            outcomes.add(is_read(zipped(parts | {name: text.encode()})))
    assert outcomes == {True, False}


@pytest.mark.parametrize("format", sheets.TableFormat)
def test_text_that_looks_like_a_formula_is_written_as_text_and_comes_back(format):
    texts = ["=1+1", "+1", "-1", "@SUM(A1)", "a;=1", "a\n=1", "'=1", "plain"]
    content = sheets.write_table([["ID", "Label"], *(["ex:1", text] for text in texts)], format)
    assert [row.cell(2) for row in sheets.read_sheet(content, "t").rows] == texts
    if format is not sheets.TableFormat.XLSX:
        for separator in ",;\t":
            rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=separator)
            assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


def said_by(templates, cells):
    """The axioms of one row about ex:x, but for declarations."""
    rows = [["ID", *(f"Column {n}" for n in range(len(templates)))], ["ID", *templates], ["ex:x", *cells]]
    result = built(text_of(rows, "\t"))
    assert not result.errors
    return {owl.identity(axiom) for axiom in result.axioms if not isinstance(axiom, owl.Declaration)}


def axioms_of(body):
    text = f"Prefix(:=<{PREFIXES['']}>) Ontology({body})"
    return set(map(owl.identity, syntax.read_bytes(text.encode(), "expected").ontology.axioms))


@pytest.mark.parametrize(
    ("split", "cell", "values"),
    [
        (", ", "1,2-diol, glycol,\xa0ester,", ["1,2-diol", "glycol", "ester"]),
        (" ,", "1,2-diol ,glycol", ["1,2-diol", "glycol"]),
        (",", "a, b,c", ["a", "b", "c"]),
        (" or ", "orchid or thorn", ["orchid", "thorn"]),
        ("| ", "a|b | c", ["a", "b", "c"]),
        ("||", "a|b||c", ["a|b", "c"]),
        (".", "a.b", ["a", "b"]),
        *((split, "a b\r\nc\n\nd", ["a b", "c", "d"]) for split in ("\\\\n", "\\n", "\n", "\\\\n ")),
        ("\\t", "a b\tc", ["a b", "c"]),
    ],
)
def test_ways_to_split_a_cell(split, cell, values):
    expected = "".join(f'AnnotationAssertion(rdfs:comment :x "{value}")' for value in values)
    assert said_by([f"A rdfs:comment SPLIT={split}"], [cell]) == axioms_of(expected)


def test_a_space_that_keeps_a_whole_column_from_being_split_is_noted():
    assert "'; ', with its space" in built("ID\tNames\nID\tA rdfs:label SPLIT=; \nex:x\ta;b\n").notes[0]


@pytest.mark.parametrize(
    ("templates", "cells", "expected"),
    [
        (
            ["AP SPLIT=|"],
            ["""ex:p 'a|b'|ex:p " B"@en|ex:p '3'^^xsd:int|ex:p ex:y|ex:p <urn:z>|'label' 'Crohn's'|ex:p 4"""],
            """AnnotationAssertion(:p :x "a|b") AnnotationAssertion(:p :x " B"@en) AnnotationAssertion(:p :x :y)
            AnnotationAssertion(:p :x "3"^^xsd:int) AnnotationAssertion(:p :x <urn:z>)
            AnnotationAssertion(rdfs:label :x "Crohn's") AnnotationAssertion(:p :x "4"^^xsd:integer)""",
        ),
        (["SC %", ">AP"], ["ex:y", "ex:p 'a'"], 'SubClassOf(Annotation(:p "a") :x :y)'),
        (["TYPE", ">A ex:p"], ["ex:y", "a"], 'ClassAssertion(Annotation(:p "a") :y :x)'),
        (["SC %"], ["owl:Thing and ex:y"], "SubClassOf(:x ObjectIntersectionOf(owl:Thing :y))"),
        (
            ["TYPE", "RANGE"],
            ["data property", "xsd:integer[>= 0]"],
            'DataPropertyRange(:x DatatypeRestriction(xsd:integer xsd:minInclusive "0"^^xsd:integer))',
        ),
        (
            ["TYPE", "RANGE"],
            ["data property", "xsd:int or xsd:date"],
            "DataPropertyRange(:x DataUnionOf(xsd:int xsd:date))",
        ),
        (["TYPE", "RANGE"], ["data property", '{"a", "b"}'], 'DataPropertyRange(:x DataOneOf("a" "b"))'),
        (["TYPE", "RANGE"], ["annotation property", "xsd:date"], "AnnotationPropertyRange(:x xsd:date)"),
        (["TYPE", "EC %"], ["datatype", "not xsd:int"], "DatatypeDefinition(:x DataComplementOf(xsd:int))"),
        (
            ["TYPE", "DOMAIN ex:p some %"],
            ["owl:TransitiveProperty", "ex:y"],
            "TransitiveObjectProperty(:x) ObjectPropertyDomain(:x ObjectSomeValuesFrom(:p :y))",
        ),
        (["TYPE SPLIT=|"], ["owl:FunctionalProperty|owl:DatatypeProperty"], "FunctionalDataProperty(:x)"),
        (
            ["TYPE", "PROPERTY_TYPE", "P %", "CHARACTERISTIC SPLIT=|"],
            ["owl:ObjectProperty", "disjoint", "inverse ex:y", "inverse functional|irreflexive"],
            """DisjointObjectProperties(:x ObjectInverseOf(:y))
            InverseFunctionalObjectProperty(:x) IrreflexiveObjectProperty(:x)""",
        ),
        (["CLASS_TYPE", "CI"], ["disjoint", "ex:y"], "DisjointClasses(:x :y)"),
        (["TYPE", "INDIVIDUAL_TYPE", "I %"], ["owl:Individual", "same", "ex:y"], "SameIndividual(:x :y)"),
        (["TYPE", "I ex:p^^xsd:gYear"], ["named individual", "1999"], 'DataPropertyAssertion(:p :x "1999"^^xsd:gYear)'),
    ],
)
def test_the_rest_of_robots_templates(templates, cells, expected):
    assert said_by(templates, cells) == axioms_of(expected)


def test_a_slip_in_the_only_other_template_is_named():
    assert "'AX rdfs:label' isn't a template" in str(built("ID,Name\nID,AX rdfs:label\nex:x,a\n").errors[0])


@pytest.mark.parametrize("odd", ["café\xa0tree", "café  tree", "cafe\u0301 tree", "café \u200btree"])
def test_a_label_is_found_by_how_it_looks(odd):
    for label, cell in ((odd, "café tree"), ("café tree", odd), ("café tree", f"not ‘{odd}’")):
        result = built(text_of([["ID", "Label", "Parent"], ["ex:1", label, ""], ["ex:2", "", cell]]))
        assert owl.Class(PREFIXES[""] + "1") in owl.signature(result.said[PREFIXES[""] + "2"][-1])


def test_so_is_a_label_of_the_ontology():
    tree = owl.Class("urn:tree")
    label = owl.AnnotationAssertion(
        owl.AnnotationProperty(RDFS_LABEL), owl.IRI(tree.iri), owl.Literal("old fruit\xa0tree")
    )
    names = OntologyNames(owl.Ontology(axioms=[owl.Declaration(tree), label]))
    result = sheets.build(sheets.read_sheet(b"ID,Parent\nID,SC %\nex:1,old fruit tree", "t"), names, None, PREFIXES)
    assert result.axioms[-1] == owl.SubClassOf(owl.Class(PREFIXES[""] + "1"), tree)
