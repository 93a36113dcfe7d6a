import pytest

from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.commit.precheck import Held
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.pages import page_edit
from packages_app.actions.pages.turtle_edit import with_turtle
from packages_app.actions.questions import question_jobs
from packages_app.errors import Invalid
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.pages.turtle import write_turtle
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.inferences.parents import classification_now, inferences_of
from reasoner import Reasoner, owl, syntax
from reasoner.errors import InputError
from reasoner.limits import Limits
from tests.support.calls import call, result
from tests.support.site import ROOT
from tests.support.wiki import edit, finished, gate, iri, person, script, upload

pytestmark = pytest.mark.django_db


@pytest.fixture
def shop():
    closure = syntax.load([ROOT / "examples" / "catalogue.omn"])
    return import_closure(Gate.system(), closure, "catalogue", Package.Readers.ANYONE).package


@pytest.fixture
def ada():
    return person("ada", admin=True)


def save(user, package, term, old, new):
    opened = read_script(gate(user), package, term)
    assert old in opened.text
    return page_edit.save_page(gate(user), package, term, opened.text.replace(old, new), opened.version).version


def answer(user, package, statement):
    found = finished(user, question_jobs.start_ask(gate(user), package, statement)).result
    assert found.complete
    return found.answer


def numbers(user, package, name):
    return finished(user, question_jobs.start_numbers(gate(user), package, iri(f"catalogue:{name}"))).result


def test_a_script_has_labels_and_follows_their_change(shop, ada):
    assert "Constraint:\n        \"count('air pad') = 2 * count(axis)\"" in script(ada, shop, "catalogue:Balanced")
    edit(ada, shop, "catalogue:airPad", '"air pad"', '"pad\'s \\"x\\"-1"')
    for term in (iri("catalogue:Balanced"), PACKAGE_PAGE):
        opened = read_script(gate(ada), shop, term)
        assert "air pad" not in opened.text
        assert page_edit.preview_page(gate(ada), shop, term, opened.text, opened.version) == []
    save(ada, shop, iri("catalogue:Heavy"), "> 6", "> 3")
    assert answer(ada, shop, "lathe SubClassOf Heavy") == "yes"


def test_a_new_iri_reaches_into_formulas(shop, ada, client):
    new = iri("catalogue:spindle")
    result(client, "term.rename", create_token(gate(ada), ada), package=shop.name, term="axis", iri=new)
    assert "count(spindle)" in script(ada, shop, "catalogue:Balanced")
    assert answer(ada, shop, "Mill SubClassOf Heavy") == "yes"


@pytest.mark.parametrize(
    ("formula", "cause", "column"),
    [
        ("count(axis) * count(axis) > 1", "multiplies two variables", 22),
        ("count(axes) > 1", "no term is called 'axes'. Did you mean 'axis'?", 16),
        ("axis > 1", "Write count(axis)", 10),
        ("count(lathe) > 1", "is a class", 16),
        ("colour > 1", "'colour' isn't numeric", 9),
        ("weight > 1", "'weight' isn't functional", 9),
        ("count(axis) in (5..1)", "is empty", 26),
    ],
)
def test_a_bad_formula_is_refused_at_its_place(shop, ada, formula, cause, column):
    for name, rest in {"colour": "Characteristics: Functional Range: string", "weight": "Range: integer"}.items():
        page_edit.save_page(gate(ada), shop, iri(f"catalogue:{name}"), f"DataProperty: {name} {rest}", None)
    lines = script(ada, shop, "catalogue:Heavy").splitlines()
    with pytest.raises(InputError) as refusal:
        save(ada, shop, iri("catalogue:Heavy"), "count('air pad') > 6", formula)
    assert cause in refusal.value.cause and refusal.value.column == column
    assert "> 6" in lines[refusal.value.line - 1]


def test_bad_sets_are_refused(shop, ada, client):
    with pytest.raises(InputError, match=r"the range 50\.\.0 is empty"):
        save(ada, shop, iri("catalogue:Clearance"), "0..50", "50..0")
    with pytest.raises(InputError, match=r"a class that has no values \('lathe'\)"):
        save(ada, shop, PACKAGE_PAGE, "clearance >= 30", "lathe >= 30")
    axiom = 'GlobalConstraint: "clearance = wide"'
    refusal = call(client, "axiom.add", create_token(gate(ada), ada), package=shop.name, axiom=axiom)
    assert "neither a class nor one of the values ('wide')" in str(refusal)


@pytest.mark.parametrize("form", ["text", "exact"])
def test_a_program_removes_a_constraint_as_it_was_given(shop, ada, client, form):
    token, heavy = create_token(gate(ada), ada), iri("catalogue:Heavy")
    listed = result(client, "axiom.list", token, package=shop.name, term=heavy)["items"]
    (axiom,) = (each for each in listed if "count(" in each["text"])
    assert axiom["exact"].startswith("AnnotationAssertion(<urn:wikint:vocab#constraint>")
    assert result(client, "axiom.add", token, package=shop.name, axiom=axiom[form])["change"] is None
    result(client, "axiom.remove", token, package=shop.name, axiom=axiom[form])
    assert "Constraint" not in script(ada, shop, "catalogue:Heavy")


def test_the_annotation_is_understood_in_a_script_and_in_turtle(shop, ada):
    edit(ada, shop, "catalogue:Lathe", new="Annotations: wikint:constraint \"count(axis) = 2 and 'net price' < 10000\"")
    assert "wikint:" not in script(ada, shop, "catalogue:Lathe")
    term, names = iri("catalogue:Heavy"), WikiNames(gate(ada), shop, editing=True)
    opened = page_edit.open_page(gate(ada), shop, term, read_script(gate(ada), shop, term).version)
    text = write_turtle(opened.shown, names).replace("> 6", "> 6 + count(axis)")
    page_edit.save_revision(gate(ada), with_turtle(opened, text, names), "")
    assert answer(ada, shop, "Mill SubClassOf Heavy") == "no"


def test_a_numeric_conflict_is_held_and_then_shown_with_the_numbers(shop, ada):
    with pytest.raises(Held, match=r"'gross price' = 1\.2 \* 'net price'"):
        save(ada, shop, iri("catalogue:l200"), "11988", "12000")
    edit(ada, shop, "catalogue:l200", "11988", "12000")
    for name in ("Taxed", "l200"):
        (breach,) = numbers(None, shop, name).breaches
        values = {
            each.line.target.lexical for each in breach.numbers if isinstance(each.line, owl.DataPropertyAssertion)
        }
        assert breach.individual.label == "L-200" and values == {"9990", "12000"}
    assert numbers(None, shop, "Heavy").breaches == []


def test_the_values_left_and_an_example(shop, ada):
    assert numbers(None, shop, "BenchWidth").values == "60, 80, 100"
    assert answer(None, shop, "BenchWidth SubClassOf DoorWidth") == "yes"
    example = {term.label: figure.number for term, figure in numbers(None, shop, "Mill").example}
    assert (example["axis"], example["air pad"]) == ("5", "10")
    assert float(example["gross price"]) == pytest.approx(1.2 * float(example["net price"]))
    save(ada, shop, PACKAGE_PAGE, ">= 30", ">= 20")
    assert numbers(None, shop, "BenchWidth").values == "60, 80, 100, 120"
    assert answer(None, shop, "BenchWidth SubClassOf DoorWidth") == "unknown"


def test_a_stored_classification_follows_an_edit_of_a_formula(shop, ada):
    def parents():
        found = inferences_of(classification_now(gate(ada), shop, Limits()))
        return {each.rpartition("#")[2] for each in found.parents[iri("catalogue:Mill")]}

    assert parents() == {"Machine", "Heavy", "Premium"}
    save(ada, shop, iri("catalogue:Premium"), "60000", "60000.01")
    assert parents() == {"Machine", "Heavy"}


def test_a_hidden_property_hides_its_constraints_and_keeps_their_effect(shop, ada, client, worker):
    edit(ada, shop, "catalogue:netPrice", new='Annotations: wikint:visibility "private"')
    assert "Constraint" not in script(None, shop, "catalogue:Taxed")
    assert answer(None, shop, "Mill SubClassOf Premium") == "yes"
    found = str(result(client, "reason.numbers", None, package=shop.name, term="Mill"))
    assert "grossPrice" in found and "netPrice" not in found
    edit(ada, shop, "catalogue:Heavy", new='Annotations: wikint:visibility "private"')
    with pytest.raises(Invalid, match="Only a class or an individual"):
        numbers(None, shop, "Heavy")


def test_a_constraint_of_an_import_holds_in_the_importer(shop):
    body = "SubClassOf(:Giant catalogue:Machine) SubClassOf(:Giant ObjectMinCardinality(4 catalogue:axis))"
    assert answer(None, upload("dealer", body, ["catalogue"]), "Giant SubClassOf Heavy") == "yes"


def test_the_export_with_inferences_speaks_to_tools_without_constraints(shop, ada):
    page_edit.save_page(gate(ada), shop, iri("catalogue:Few"), "Class: Few Constraint: \"count('air pad') < 3\"", None)
    inferences = inferences_of(classification_now(gate(ada), shop, Limits()))
    snapshot = snapshot_of(gate(ada), shop)
    made = download(gate(ada), snapshot, Extent.FULL, syntax.Format.TURTLE, annotations=False, inferences=inferences)
    (text,) = made.files.values()
    assert b"wikint" not in text and "Its constraints are left out" in made.warnings[-1]
    plain = Reasoner.from_closure(syntax.load_bytes({"plain.ttl": text}))
    mill, heavy, few, bench, door = (
        owl.Class(iri(f"catalogue:{name}")) for name in ("Mill", "Heavy", "Few", "BenchWidth", "DoorWidth")
    )
    assert plain.entails(
        [owl.SubClassOf(mill, heavy), owl.SubClassOf(bench, door), owl.DisjointClasses((few, heavy))]
    ).holds
