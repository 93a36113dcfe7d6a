import subprocess
import sys

import pytest

from reasoner import Reasoner, owl, syntax
from reasoner.limits import Limits
from reasoner.services.results import GapKind
from reasoner.syntax import manchester
from reasoner.syntax.names import OntologyNames
from tests.support.layouts import ONTOLOGY_FORMATS
from tests.support.site import EXAMPLE, ROOT
from tests.support.wiki import document, iri

CATALOGUE = ROOT / "examples" / "catalogue.omn"
NUMBERS = " ".join(
    f"Declaration(DataProperty(:{name})) FunctionalDataProperty(:{name}) DataPropertyRange(:{name} {datatype})"
    for name, datatype in {"n": "xsd:integer", "d": "xsd:decimal", "r": "owl:rational", "s": "xsd:string"}.items()
)


def load(*formulas, more=""):
    said = (f'AnnotationAssertion(wikint:constraint :C{number} "{text}")' for number, text in enumerate(formulas))
    body = " ".join([NUMBERS, "Declaration(ObjectProperty(:p))", *said, more])
    return Reasoner.from_closure(syntax.load_bytes({"t.ofn": document("t", body)}))


def term(name):
    return owl.Class(iri(f"t:{name}"))


@pytest.mark.parametrize(
    ("formula", "has_members"),
    [
        ("3 * d = 1", False),
        ("3 * r = 1", True),
        ("8 * d = 1", True),
        ("2 * n = 1", False),
        ("d = 0.1 + 0.2 and d != 0.3", False),
        ("0 < d < 0.000000000000000000000001", True),
        ("n > 9007199254740992 and n < 9007199254740994", True),
        ("count(p) < 0", False),
        ("count(p) = 40 * n and n > 0", True),
    ],
)
def test_arithmetic_is_exact(formula, has_members):
    found = load(formula).classify()
    assert found.complete and (term("C0") not in found.unsatisfiable) == has_members


@pytest.mark.parametrize(
    "formula",
    [
        "n * d = 1",
        "nobody > 1",
        "s > 1",
        "n >",
        "",
        "__import__('os').getpid() > 0",
        "(" * 500,
        "n / 0 = 1",
        "n ** 2 > 1",
    ],
)
def test_a_constraint_in_a_file_that_cannot_be_used_is_named_as_left_out(formula):
    (gap,) = load(formula, "n > 1").classify().gaps
    assert gap.kind is GapKind.LEFT_OUT and gap.axiom.subject == term("C0")


def test_an_explanation_names_the_constraints_that_clash_only_together():
    reasoner = load("n > d", "d > count(p)", "count(p) >= n", "n > 0", more="SubClassOf(:X ObjectIntersectionOf(:C0 :C1 :C2 :C3))")  # noqa: E501  # fmt: skip
    (axioms,) = reasoner.explain(owl.SubClassOf(term("X"), owl.NOTHING), 5).sets
    assert {each.subject for each in axioms if isinstance(each, owl.Constraint)} == {term(f"C{n}") for n in range(3)}


def test_a_conflict_among_finite_sets_is_given_in_stated_axioms():
    sets = 'AnnotationAssertion(wikint:values :A "1, 2") AnnotationAssertion(wikint:values :B "3")'
    reasoner = load(more=f"{sets} SubClassOf(:X :A) SubClassOf(:X :B)")
    (conflict,) = reasoner.conflicts().conflicts
    assert sorted(type(each).__name__ for each in conflict.axioms) == ["SubClassOf", "SubClassOf", "Values", "Values"]
    pairs = [(each.stronger, each.weaker) for each in conflict.remedies]
    assert len(pairs) == 2 and set(reasoner.resolving(conflict.axioms, conflict.empty)) == set(pairs)


def test_the_solver_stops_at_the_time_limit():
    pigeons = [f"p{number}" for number in range(14)]
    within = [f"1 <= count({name}) <= 13" for name in pigeons]
    apart = [f"count({one}) != count({other})" for one in pigeons for other in pigeons if one < other]
    declared = " ".join(f"Declaration(ObjectProperty(:{name}))" for name in pigeons)
    found = load(" and ".join(within + apart), more=declared).classify(limits=Limits(seconds=0.5))
    assert [gap.kind for gap in found.gaps] == [GapKind.OUT_OF_TIME]


@pytest.mark.parametrize(("file", "imported"), [(EXAMPLE, False), (CATALOGUE, True)])
def test_only_constraints_import_the_solver(file, imported):
    program = (
        f"import sys, reasoner; reasoner.Reasoner.from_files({str(file)!r}).classify(); print('z3' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == str(imported)


@pytest.mark.parametrize("format", ONTOLOGY_FORMATS)
def test_constraints_survive_every_format(format, tmp_path):
    def constraints(ontology):
        return {each for each in ontology.axioms if isinstance(each, owl.ConstraintAxiom)}

    ontology = syntax.read(CATALOGUE).ontology
    (file := tmp_path / f"again{format.ending}").write_bytes(syntax.write(ontology, format))
    assert len(constraints(ontology)) == 9
    for logical_only in (False, True):
        assert constraints(syntax.load([file], logical_only=logical_only).documents[0].ontology) == constraints(
            ontology
        )


def test_a_statement_is_read_as_it_is_shown():
    ontology = syntax.read(CATALOGUE).ontology
    names = OntologyNames(ontology)
    for axiom in (each for each in ontology.axioms if isinstance(each, owl.ConstraintAxiom)):
        again = manchester.read_statement(text := manchester.render_text(axiom, names), names)
        assert manchester.render_text(again, names) == text and owl.signature(again) == owl.signature(axiom)
