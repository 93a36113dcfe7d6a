from hashlib import sha1

import pytest

from reasoner import owl, patterns
from reasoner.errors import InputError
from reasoner.patterns import annotations
from tests.support.patterns import HEAD, LUMEN, ORGANS, axioms, identities, pattern_of, table_of

IN_GUT = "ObjectSomeValuesFrom(R:1 X:3)"
CLAUSES = """
subClassOf:
  multi_clause:
    sep: " and "
    clauses:
      - text: "'lumen' and 'part of' some %s"
        vars: [organ]
        sub_clauses: [{sep: " or ", clauses: [{text: "'has part' some %s", vars: [parts]}]}]
      - {text: "%s", vars: [other]}
"""


def said(annotation_property, *texts, on=""):
    return " ".join(f'AnnotationAssertion({on} {annotation_property} T:1 "{text}")' for text in texts)


CASES = {
    "name and logic": (
        LUMEN,
        {"organ": "X:3", "organ_label": "stale"},
        said("rdfs:label", "lumen of gut") + f"EquivalentClasses(T:1 ObjectIntersectionOf(X:1 {IN_GUT}))",
    ),
    "an empty cell": (LUMEN, {"organ": ""}, ""),
    "the table's label": (
        'name: {text: "%s", vars: [organ]}',
        {"organ": "X:9", "organ_label": "new"},
        said("rdfs:label", "new"),
    ),
    "free text in vars": ('name: {text: "%s", vars: [other]}', {"other": "NB: a b"}, said("rdfs:label", "NB: a b")),
    "numbered slots": (
        'name: {text: "%2$s 5%% %1$s %s", vars: [organ, remark]}',
        {"organ": "X:3", "remark": "%s"},
        said("rdfs:label", "%s 5% gut gut"),
    ),
    "words that YAML could take for others": ("comment: {text: no}", {}, said("rdfs:comment", "no")),
    "an override keeps the xrefs": (
        'name: {text: "%s", vars: [organ], xrefs: sources}',
        {"defined_class_name": "own", "sources": "P:1 | P:2|"},
        said("rdfs:label", "own", on='Annotation(oio:hasDbXref "P:1") Annotation(oio:hasDbXref "P:2")'),
    ),
    "a named override": (
        "annotations: [{annotationProperty: note, text: plain, override: mine}]",
        {"mine": "own"},
        said("rdfs:comment", "own"),
    ),
    "lists": (
        "broad_synonym: {value: names, xrefs: sources}\nannotations: [{annotationProperty: note, value: parts}]",
        {"names": "a|b", "sources": "P:1", "parts": "X:3|X:4"},
        said("oio:hasBroadSynonym", "a", "b", on='Annotation(oio:hasDbXref "P:1")')
        + said("rdfs:comment", "gut", "hind gut"),
    ),
    "permutations": (
        """generated_related_synonyms:
        - {text: "%s space", vars: [organ], permutations: [{var: organ, annotationProperties: [synonym]}]}""",
        {"organ": "X:3"},
        said("oio:hasRelatedSynonym", "gut space", "bowel space"),
    ),
    "readable identifiers": (
        'readable_identifiers: [synonym, "rdfs:label"]\nname: {text: "%s, %s", vars: [organ, other]}',
        {"organ": "X:3", "other": "X:4"},
        said("rdfs:label", "bowel, hind gut"),
    ),
    "an IRI with annotations": (
        "annotations: [{annotationProperty: see, var: other, annotations: [{annotationProperty: note, text: hi}]}]",
        {"other": "https://example.org/a.png"},
        'AnnotationAssertion(Annotation(rdfs:comment "hi") rdfs:seeAlso T:1 <https://example.org/a.png>)',
    ),
    "internal variables and substitutions": (
        r"""internal_vars: [{var_name: all, input: parts, apply: {join: {sep: " & "}}}]
substitutions: [{in: organ, out: short, match: '^hind (.+)', sub: '\1!'}, {in: all, out: kept, match: z, sub: y}]
name: {text: "%s %s", vars: [short, kept]}""",
        {"organ": "X:4", "parts": "X:4|X:3"},
        said("rdfs:label", "gut! hind gut & gut"),
    ),
    "clauses of text": (
        """comment:
  multi_clause:
    sep: ", "
    clauses:
      - {text: "in %s", vars: [organ], sub_clauses: [{clauses: [{text: never}]}]}
      - {text: "with %s", vars: [parts], sub_clauses: [{clauses: [{text: "say %s", vars: [remark]}]}]}""",
        {"parts": "X:3|X:4", "remark": "I"},
        said("rdfs:comment", "with gut, say I", "with hind gut, say I"),
    ),
    "clauses of logic": (
        CLAUSES,
        {"organ": "X:3", "parts": "X:4|X:5"},
        f"""SubClassOf(T:1 ObjectIntersectionOf(X:1 {IN_GUT}
        ObjectUnionOf(ObjectSomeValuesFrom(R:2 X:4) ObjectSomeValuesFrom(R:2 X:5))))""",
    ),
    "a sub-clause goes with its clause": (CLAUSES, {"parts": "X:4", "other": "X:5"}, "SubClassOf(T:1 X:5)"),
    "other axioms": (
        """GCI: {text: "'part of' some %s SubClassOf: not %s", vars: [organ, defined_class]}
logical_axioms:
  - axiom_type: disjointWith
    text: "'%s'"
    vars: [organ]
    annotations: [{annotationProperty: note, text: "no %s", vars: [organ]}]""",
        {"organ": "X:3"},
        f'SubClassOf({IN_GUT} ObjectComplementOf(T:1)) DisjointClasses(Annotation(rdfs:comment "no gut") T:1 X:3)',
    ),
    "GCIs between fillers": (
        """logical_axioms:
  - {axiom_type: GCI, text: "%s EquivalentTo %s", vars: [organ, other]}
  - axiom_type: GCI
    multi_clause: {clauses: [{text: "%s DisjointWith: lumen", vars: [organ]}, {text: "or %s", vars: [parts]}]}""",
        {"organ": "X:3", "other": "X:4", "parts": "X:5|X:6"},
        "EquivalentClasses(X:3 X:4) DisjointClasses(X:3 ObjectUnionOf(X:1 X:5 X:6))",
    ),
    "data in logic": (
        """logical_axioms:
  - {axiom_type: subClassOf, text: "'has part' exactly %s 'organ'", vars: [count]}
  - {axiom_type: subClassOf, text: "weight some xsd:integer[>= %s]", vars: [count]}
  - {axiom_type: subClassOf, text: "weight value %s", vars: [remark]}
  - {axiom_type: subClassOf, text: 'weight value "%s!"@en', vars: [remark]}""",
        {"count": "2", "remark": 'a" or \\'},
        r"""SubClassOf(T:1 ObjectExactCardinality(2 R:2 X:2))
        SubClassOf(T:1 DataSomeValuesFrom(D:1 DatatypeRestriction(xsd:integer xsd:minInclusive "2"^^xsd:integer)))
        SubClassOf(T:1 DataHasValue(D:1 "a\" or \\")) SubClassOf(T:1 DataHasValue(D:1 "a\" or \\!"@en))""",
    ),
    "anchors": (
        'name: &a {text: "%s", vars: [organ]}\ncomment: {<<: *a, text: "a %s"}',
        {"organ": "X:3"},
        said("rdfs:label", "gut") + said("rdfs:comment", "a gut"),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_row_makes(case):
    body, cells, expected = CASES[case]
    row = patterns.RowFiller(pattern_of(body)).fill({"defined_class": "T:1", **cells})
    assert identities(row.axioms) == identities(axioms(expected))


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("name: {text: [", 11, "isn't valid YAML"),
        ("name: !!python/object/apply:os.getcwd []", 10, "isn't allowed"),
        ("name: &a [*a]", 10, "anchor"),
        ("name: " + "[" * 45 + "]" * 45, 10, "nested more than"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30)), 22, "the limit"),
        ("name: lumen", 10, "'name' must have entries"),
        ("name:\n  vars: [organ]", 10, "'text' is missing"),
        ('name:\n  text: "%s %s"\n  vars: [organ]', 11, "slots for 2"),
        ('name: {text: "5% of"}', 10, "%% for a percent"),
        ('subClassOf:\n  text: "%s"\n  vars:\n  - orgen', 13, "Did you mean 'organ'"),
        ("subClassOf:\n  text: \"'part off' some 'organ'\"", 11, "Did you mean 'part of'"),
        ("subClassOf: {text: \"'part of' some\"}", 10, "the text ends"),
        ("subClassOf: {text: \"'organ' some 'organ'\"}", 10, "is a class"),
        ('subClassOf: {text: "%s", vars: [parts]}', 10, "is a list"),
        ("subClassOf: {multi_clause: {sep: ',', clauses: [{text: organ}]}}", 10, "joined by"),
        ("GCI: {text: organ}", 10, "keyword"),
        ("logical_axioms: [{axiom_type: sameAs, text: organ}]", 10, "isn't one of"),
        ("annotations: [{annotationProperty: nope, text: a}]", 10, "annotationProperties"),
        ("substitutions: [{in: organ, out: o, match: '(', sub: a}]", 10, "regular expression"),
        (r"substitutions: [{in: organ, out: o, match: a, sub: '\1'}]", 10, "no group 1"),
        ("description: empty", 1, "makes nothing"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_faulty_pattern_names_its_line(body, line, cause):
    with pytest.raises(InputError) as raised:
        pattern_of(body)
    assert (raised.value.source, raised.value.line) == ("p.yaml", line)
    assert cause in raised.value.cause


def test_what_is_passed_over_is_noted():
    pattern = pattern_of(LUMEN + "subclassOf: {text: organ}\nname: {text: '%s', vars: [organ]}")
    assert pattern.notes == [
        "p.yaml, line 13: 'name' is also in line 10. The last holds",
        "p.yaml, line 12: 'subclassOf' is no field of DOSDP here, and was left out. Did you mean 'subClassOf'?",
    ]
    notes = "\n".join(table_of(pattern, "defined_class ; organ ; organ\nT:1 ; X:3 ; X:9\nT:2 ; X:3\n#T:3").notes)
    for part in ("column B (organ): this column was left out", "headed 'parts'", "row 2: a filler has no label"):
        assert part in notes
    assert "row 3: a cell that the logic needs is empty" in notes
    assert "row 4: it starts with #" in notes


def test_every_faulty_row_is_named_and_the_others_are_kept_apart():
    pattern = pattern_of(LUMEN + 'subClassOf: {text: "weight value %s", vars: [count]}')
    rows = "T:1 ; X:3\nT:2 ; X:3> or <X:4\n ; X:3\n\nT:4 ; X:3 ; many\nT:5 ; #N/A\nT:6 ; X:4"
    table = table_of(pattern, f"defined_class ; organ ; count\n{rows}")
    assert [str(error) for error in table.errors] == [
        "t.tsv, row 3, column B (organ): 'X:3> or <X:4' isn't one ID such as CL:0000540, or an IRI",
        "t.tsv, row 4, column A (defined_class): the term has no ID",
        "t.tsv, row 6, column C (count): 'many' isn't a value of xsd:integer",
        "t.tsv, row 7, column B (organ): a formula failed here, or was never calculated: #N/A",
    ]
    assert [(row.number, row.term.iri[-3:], len(row.axioms)) for row in table.rows] == [(2, "T_1", 2), (8, "T_6", 2)]


def test_an_id_with_two_labels_or_definitions_is_noted():
    table = table_of(pattern_of(LUMEN), "defined_class ; organ\nT:1 ; X:3\nT:1 ; X:3\nT:1 ; X:4")
    assert [note for note in table.notes if "same ID" in note] == [
        "t.tsv, row 4: row 2 has the same ID, with another label or definition. The term gets both"
    ]


@pytest.mark.parametrize(
    ("body", "text", "message"),
    [
        (LUMEN, "id ; organ\nT:1 ; X:3", "t.tsv, row 1: no column is headed 'defined_class'"),
        (LUMEN, "defined_class ; Organ ; other\nT:1 ; X:3", "logic can't be filled. Is it 'Organ'?"),
        (
            "name: {text: '%s', vars: [orgen]}",
            "defined_class ; organ\nT:1 ; X:3",
            "p.yaml, line 10: 'orgen' is neither",
        ),
    ],
)
def test_headings_must_fit_the_pattern(body, text, message):
    with pytest.raises(InputError) as raised:
        table_of(pattern_of(body), text)
    assert message in str(raised.value)


@pytest.mark.parametrize(
    "text",
    [
        "defined_class\torgan\tx\ty\nT:1\tX:3\tID\tLABEL\n",
        "\ufeffLumens\r\n\r\norgan;defined_class\r\n X:3 ;T:1\r\n",
        "Defined Class\tORGAN\nT:1\tX:3\n",
        'defined_class,organ,names\nT:1,"X:3",a|b|c|d\n',
    ],
)
def test_a_table_is_told_by_the_patterns_headings(text):
    assert [row.fillers["organ"] for row in table_of(pattern_of(LUMEN), text).rows] == [[f"{owl.vocabulary.OBO}X_3"]]


def test_generated_ids():
    text, digest = "organ ; names\nX:3 ; b|a", sha1(b"a|b&X:3").hexdigest()
    for more, start in [
        ("", "https://example.org/lumen#"),
        ("base_IRI: https://example.org/t/", "https://example.org/t/"),
    ]:
        assert table_of(pattern_of(LUMEN + more), text, generate_ids=True).rows[0].term.iri == start + digest


def test_a_prefix_of_the_ontology_holds_unless_the_term_is_known_by_its_obo_iri():
    background = patterns.Background(axioms(ORGANS), {"X": "https://x.org/"}, {"Y": "https://y.org/"})
    iris = [background.iri(text) for text in ("X:3", "X:9", "Y:1", "no id")]
    assert iris == ["http://purl.obolibrary.org/obo/X_3", "https://x.org/9", "https://y.org/1", None]


def test_a_runaway_expression_stops_at_its_first_row(monkeypatch):
    monkeypatch.setattr(annotations, "MATCH_SECONDS", 0.01)
    body = "substitutions: [{in: remark, out: o, match: '^(a|aa)+$', sub: b}]\nname: {text: '%s', vars: [o]}"
    pattern = patterns.read_pattern((HEAD + body).encode(), "p.yaml")
    (error,) = table_of(pattern, "defined_class ; remark" + f"\nT:1 ; {'a' * 80}!" * 3).errors
    assert str(error) == "t.tsv, row 2: the regular expression in line 10 of the pattern takes too long"
