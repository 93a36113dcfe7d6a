"""SSSOM/TSV: reading, writing, and changing a file in place."""

import csv
import io
import random
from pathlib import Path

import pytest
from msgspec.structs import replace

from reasoner import layout, owl, syntax
from reasoner.errors import InputError
from reasoner.syntax import Format
from reasoner.syntax.sssom.logic import with_logic
from reasoner.syntax.sssom.matches import NO_TERM_FOUND, match_in
from reasoner.syntax.sssom.schema import SetSchema, cell_of, items_of
from reasoner.syntax.sssom_files import parted
from tests.support.damage import mutations

NAME = "set.sssom.tsv"
HEADER = """\
# # Kept as it is.
# curie_map:
#     A: "https://a.example/"
#     B: https://b.example/B_
# license: CC0
# mapping_set_id: https://example.org/set
# mapping_set_description: Two
#   lines
# creator_id: A:me
# extension_definitions:
#   - slot_name: ext_link
#     property: A:link
#     type_hint: linkml:Uriorcurie
"""
COLUMNS = "subject_id,predicate_id,object_id,mapping_justification,"
ROWS = f"""{COLUMNS}predicate_modifier,confidence,author_id,subject_type,subject_label,ext_link,odd name
A:2,skos:exactMatch,B:2,semapv:X,,.90,A:y|A:x,,"two",B:9,kept
A:1,owl:equivalentClass,B:1,semapv:X,,1.0,,,"say ""one""
twice",,
A:3,skos:exactMatch,B:3,semapv:X,Not,,,,,,

A:4,skos:exactMatch,sssom:NoTermFound,semapv:X
,skos:closeMatch,B:5,semapv:X,,,,rdfs literal,five,,
sssom:NoTermFound,rdfs:subClassOf,B:6,semapv:X,,,,,,,
""".replace(",", "\t")
TEXT = HEADER + ROWS


def read(text):
    return syntax.read_bytes(text.encode(), NAME)


def rows_of(ontology):
    return [SetSchema(ontology).cells(axiom) for axiom in ontology.axioms]


def said(ontology):
    return ontology.iri, set(map(owl.identity, [*ontology.annotations, *ontology.axioms]))


def patched(text, change):
    wanted = read(text).ontology
    change(wanted)
    result = layout.patch_to(text.encode(), NAME, wanted)
    assert result.notes == [] and said(read(result.content.decode()).ontology) == said(wanted)
    return result.content.decode()


def setting(place, **cells):
    def change(ontology):
        schema = SetSchema(ontology)
        ontology.axioms[place] = schema.axiom(schema.cells(ontology.axioms[place]) | cells)

    return change


def test_every_column_is_read_and_only_a_true_annotation_is_asserted():
    document = syntax.read_bytes(TEXT.encode(), "any name.txt")
    ontology = document.ontology
    assert (document.format, document.notes, ontology.iri) == (Format.SSSOM, [], "https://example.org/set")
    assert [axiom.property.iri.rpartition("#")[2] for axiom in ontology.axioms] == [
        *("exactMatch", "mapping", "mapping", "mapping", "mappingFrom", "mappingFrom")
    ]
    assert {(note.property.iri, note.value) for note in ontology.axioms[0].annotations} >= {
        ("http://purl.org/pav/authoredBy", owl.IRI("https://a.example/x")),
        ("https://a.example/link", owl.IRI("https://b.example/B_9")),
        ("http://sssom.invalid/odd%20name", owl.Literal("kept")),
        ("https://w3id.org/sssom/confidence", owl.Literal(".90", "http://www.w3.org/2001/XMLSchema#double")),
    }
    assert rows_of(ontology)[1]["subject_label"] == 'say "one"\ntwice'
    assert [match_in(axiom).holds for axiom in ontology.axioms] == [True, True, False, False, False, False]
    assert match_in(ontology.axioms[5]).subject == NO_TERM_FOUND


@pytest.mark.parametrize("format", [Format.SSSOM, Format.TURTLE, Format.RDF_XML, Format.FUNCTIONAL])
def test_a_set_comes_back_whole_from_other_formats_and_is_never_logic(format):
    ontology, losses = read(TEXT).ontology, []
    other = syntax.read_bytes(syntax.write(ontology, format, losses), f"x{format.ending}").ontology
    assert not any(isinstance(axiom, owl.LogicalAxiom) for axiom in other.axioms) and losses == []
    assert said(read(syntax.write(other, Format.SSSOM).decode()).ontology) == said(ontology)


def test_logic_is_made_on_request_but_not_of_a_denial_or_a_missing_term():
    more = f"{HEADER}# predicate_type: owl object property\n{COLUMNS[:-1]}\nA:1,A:p,B:1,semapv:X".replace(",", "\t")
    a, b = owl.Class("https://a.example/1"), owl.Class("https://b.example/B_1")
    some = owl.ObjectSomeValuesFrom(owl.ObjectProperty("https://a.example/p"), b)
    for text, axiom in ((TEXT, owl.EquivalentClasses((a, b))), (more, owl.SubClassOf(a, some))):
        logic = [each for each in with_logic(read(text).ontology).axioms if isinstance(each, owl.LogicalAxiom)]
        assert list(map(owl.without_annotations, logic)) == [axiom] and logic[0].annotations


def test_an_ontology_gives_its_matches_and_says_what_it_loses():
    text = """Prefix(skos:=<http://www.w3.org/2004/02/skos/core#>) Ontology(SubClassOf(<urn:a:1> <urn:a:2>)
        AnnotationAssertion(skos:exactMatch <urn:a:1> <http://purl.obolibrary.org/obo/CL_1>))"""
    losses = []
    written = syntax.write(syntax.read_bytes(text.encode(), "x.ofn").ontology, Format.SSSOM, losses).decode()
    assert written.endswith("a:1\tskos:exactMatch\tCL:1\tsemapv:UnspecifiedMatching\n") and read(written)
    assert "left out (1)" in losses[0] and "added to the curie_map: CL, a" in losses[1]


def test_bars_and_backslashes_in_a_list():
    assert items_of(r"a\|b|c\\|d\e") == ["a|b", "c\\", r"d\e"] == items_of(cell_of(["a|b", "c\\", r"d\e"]))


def test_columns_from_before_version_1_are_converted():
    text = HEADER + "subject_id,predicate_id,object_id,match_type,semantic_similarity_score\nA:1,A:p,B:1,Lexical,3\n"
    [cells] = rows_of(read(text := text.replace(",", "\t")).ontology)
    assert (cells["mapping_justification"], cells["similarity_score"]) == ("semapv:LexicalMatching", "3")
    assert patched(text, setting(0, similarity_score="4")) == text.replace("\t3", "\t4")


def test_a_header_as_a_spreadsheet_saves_it():
    lines = (f'"{line}"\t\t\n' if "Two" in line else f"{line}\t\t\n" for line in HEADER.splitlines())
    assert said(read("\ufeff" + ("".join(lines) + ROWS).replace("\n", "\r\n")).ontology) == said(read(TEXT).ontology)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("A:2\t", "C:2\t", "line 15, column 1: subject_id has the prefix 'C', which is not in the curie_map"),
        ("B:3", "three", "line 18, column 3: object_id must be a prefix, a colon and an ID"),
        (".90", "0,9", "line 15, column 6: confidence must be a number"),
        (".90", "90", "line 15, column 6: confidence must be from 0 to 1"),
        ("\tNot", "\tno", "line 18, column 5: predicate_modifier must be 'Not'"),
        ("rdfs literal", "", "line 21, column 1: subject_id is empty"),
        ("B:3\tsemapv:X", "B:3\t", "line 18, column 4: mapping_justification is empty"),
        ("kept", "kept\tmore", "line 15, column 12: 'more' is in a column that has no name"),
        ("five", '"five', "line 21, column 9: a double quote opens this cell"),
        ("odd name", "confidence", "line 14, column 11: two columns are called 'confidence'"),
        ("odd name", "Object Label", "must be spelled 'object_label'"),
        ("\tmapping_justification", "\twhy", "line 14: this should be the row of column names, but it lacks mapping_j"),
        (ROWS, ROWS.replace("\t", ";"), "line 14: SSSOM has tabs between its columns"),
        (ROWS, "", "line 14: the row of column names is missing"),
        ("CC0", "[CC0", "this isn't valid YAML"),
        ("CC0", "!!python/object/apply:os.getcwd []", "line 5: the tag"),
        ("https://b.example/B_", "b.example", "line 4: the prefix 'B' must stand for the start of an IRI"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(InputError) as error:
        read(TEXT.replace(old, new))
    assert str(error.value).startswith(NAME) and message in str(error.value)


def test_a_damaged_file_is_read_or_refused():
    refused = 0
    for damaged in mutations(TEXT, ['"', "\t", "\n", "#", ": ", "[", "|", "- ", "*a", "\0"], 300):
        try:
            ontology = read(damaged).ontology
        except InputError as error:
            refused += 1
            assert error.source == NAME
        else:
            assert said(read(syntax.write(ontology, Format.SSSOM).decode()).ontology) == said(ontology)
    assert 0 < refused < 300


def test_a_header_in_its_own_file():
    yaml = "".join(f"{line[2:]}\r\n" for line in HEADER.splitlines())[:-2].encode()
    files = {"set.sssom.yml": yaml, NAME: ROWS.encode()}
    [document] = syntax.load_bytes(files).documents
    assert said(document.ontology) == said(read(TEXT).ontology) and dict(parted(NAME, document.content)) == files
    for name, old, place in ((NAME, b"semapv:X", "line 2, column 4"), ("set.sssom.yml", b"https://b", "line 4")):
        with pytest.raises(InputError, match=f"^{name}, {place}:"):
            syntax.load_bytes(files | {name: files[name].replace(old, b"")})


def test_an_edit_touches_only_its_cell():
    assert patched(TEXT, setting(0, confidence="0.5")) == TEXT.replace(".90", "0.5")
    assert patched(TEXT, setting(2, subject_id="A:9")) == TEXT.replace("A:3", "A:9")
    windows = TEXT.replace("\n", "\r\n")
    assert patched(windows, setting(2, predicate_modifier="")) == windows.replace("\tNot", "\t")


def test_a_new_column_and_a_new_prefix():
    result = patched(TEXT, setting(2, reviewer_id="https://orcid.org/1", comment="=1+1"))
    expected = TEXT.replace("odd name", "odd name\treviewer_id\tcomment").replace(
        "B_\n", "B_\n#     org: https://orcid.org/\n"
    )
    expected = expected.replace("Not" + "\t" * 6, "Not" + "\t" * 7 + "org:1\t'=1+1")
    assert [line.rstrip("\t") for line in result.split("\n")] == [line.rstrip("\t") for line in expected.split("\n")]
    rows = csv.reader(io.StringIO(result[result.index("subject_id\t") :]), delimiter="\t")
    assert {len(row) for row in rows if row} == {13}


def test_header_entries_change_one_by_one():
    def change(ontology):
        ontology.annotations = [note for note in ontology.annotations if "description" not in note.property.iri]
        ontology.annotations += SetSchema(ontology).annotations("mapping_set_title", ["No: 1\n#"])
        ontology.iri += "2"

    header = HEADER.replace("# mapping_set_description: Two\n#   lines\n", "").replace("org/set", "org/set2")
    assert patched(TEXT, change) == header + '# mapping_set_title: "No: 1\\n#"\n' + ROWS


@pytest.mark.parametrize("text", [TEXT, TEXT[:-1], TEXT + "\n\n", TEXT.replace("\n", "\r\n", 3)])
def test_random_edits_leave_the_other_rows(text):
    for seed in range(25):
        chance = random.Random(seed)
        touched = chance.sample(range(1, 6), 3)

        def change(ontology, chance=chance, touched=touched):
            setting(touched[0], comment=chance.choice(['"', "a\tb", "-x", "'=", "#", "é|\\"]))(ontology)
            ontology.axioms.append(replace(ontology.axioms[0], subject=owl.IRI("urn:new:1")))
            ontology.axioms = [each for at, each in enumerate(ontology.axioms) if at not in touched[1:]]

        assert ROWS.splitlines()[1] in patched(text, change)


@pytest.mark.conformance
def test_published_sets_are_written_anew_without_loss(corpus):
    paths = sorted(Path(corpus, "mappings").glob("*.sssom.tsv"))
    assert paths
    for path in paths:
        ontology, losses = syntax.read(path).ontology, []
        assert (
            said(read(syntax.write(ontology, Format.SSSOM, losses).decode()).ontology) == said(ontology) and not losses
        )
        assert len(patched(path.read_text(), setting(0, comment="New.")).splitlines()) == len(
            path.read_text().splitlines()
        )
