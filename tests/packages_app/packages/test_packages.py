import itertools

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.packages.ontologies import create_ontology, delete_ontology, set_ontology_packages
from packages_app.actions.packages.package_edit import (
    add_import,
    create_package,
    nest_package,
    remove_import,
    rename_package,
)
from packages_app.actions.pages.page_edit import restore_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.questions.question_jobs import start_ask, start_classify
from packages_app.actions.terms.page_move import move_home, move_pages
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Package, Role
from packages_app.reading.files.export import export
from packages_app.reading.history.history import page_history
from packages_app.reading.packages.packages import import_graph, imports_of
from packages_app.reading.pages.pages import read_page
from packages_app.reading.terms.terms import describe, find_term
from packages_app.reasoning.inferences.inferences import status, unsatisfiable
from reasoner import owl
from tests.support.wiki import BASE, classes, edit, finished, gate, iri, labels, person, script, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db
DOG = iri("zoo:Dog")


def answer(user, origin, statement):
    return finished(user, start_ask(gate(user), origin, statement)).result.answer


def test_its_maker_manages_a_package_and_those_nested_in_it():
    ann, bob = person("ann"), person("bob")
    outer = create_package(gate(ann), "outer")
    with pytest.raises(Forbidden):
        create_package(gate(bob), "inner", parent=outer)
    inner = create_package(gate(ann), "inner", parent=outer, readers=Package.Readers.MEMBERS)
    assert gate(person("cat", outer=Role.EDITOR)).role(inner) == Role.EDITOR
    with pytest.raises(NotFound):
        gate(bob).package("inner")
    with pytest.raises(Invalid, match="nested in itself"):
        nest_package(gate(ann), outer, inner)
    assert nest_package(gate(ann), inner, None).parent is None
    assert rename_package(gate(ann), inner, "free").name == "free"


@pytest.mark.parametrize("name", ["", "a/b", "..", "a b", "x" * 101, "zoo", "a\n", "a\0"])
def test_bad_and_taken_names_are_refused(name):
    make_zoo()
    with pytest.raises(Invalid):
        create_package(Gate.system(), name)


def test_imports_may_form_a_cycle_and_can_be_removed_and_put_back():
    zoo, ann, _ = make_zoo()
    upload("food", classes("Decoy"))
    farm = upload("farm", classes("Collie") + "SubClassOf(:Collie zoo:Dog)", imports=["zoo"])
    add_import(gate(ann), zoo, farm)
    assert [(a.name, b.name) for a, b in import_graph(gate(), zoo)] == [("farm", "zoo"), ("zoo", "farm")]
    assert answer(ann, zoo, "Collie SubClassOf Animal") == "yes"
    number = remove_import(gate(ann), zoo, BASE + "farm").number
    assert imports_of(gate(), zoo) == []
    assert answer(ann, zoo, f"<{iri('farm:Collie')}> SubClassOf Animal") == "unknown"
    undo_change(gate(ann), number)
    assert [link.target for link in imports_of(gate(), zoo)] == [farm]


def test_a_package_that_one_may_not_read_cannot_be_imported():
    secret = upload("secret", classes("Plan"), readers=Package.Readers.MEMBERS)
    ann = person("ann")
    mine = upload("mine", imports=["secret"], by=ann)
    assert [link.missing for link in imports_of(gate(ann), mine)] == [True]
    with pytest.raises(NotFound):
        add_import(gate(ann), mine, secret)


def test_an_importer_adds_axioms_without_taking_the_home():
    zoo, _, _ = make_zoo()
    farm = upload(
        "farm", classes("Worker") + "Declaration(Class(zoo:Dog)) SubClassOf(zoo:Dog :Worker)", imports=["zoo"]
    )
    assert find_term(gate(), DOG).package == zoo
    page = read_page(gate(), zoo, DOG)
    assert {stated.package for stated in page.elsewhere} == {farm}
    assert answer(None, farm, "dog SubClassOf Worker") == "yes"
    assert answer(None, zoo, f"dog SubClassOf <{iri('farm:Worker')}>") == "unknown"


@pytest.mark.parametrize("order", list(itertools.permutations(["a", "b", "c"]))[::2])
def test_homes_do_not_depend_on_the_order_of_uploads(order):
    both = "Declaration(Class(a:Owned)) Declaration(Class(x:Stray))"
    packages = {name: upload(name, classes("Own") + both, uses=["a", "x"]) for name in order}
    add_import(Gate.system(), packages["a"], packages["b"])
    add_import(Gate.system(), packages["b"], packages["c"])
    for package in packages.values():
        terms = describe(gate(), package, [iri("a:Owned"), iri("x:Stray")])
        assert [term.package.name for term in terms.values()] == ["a", "c"]


def test_unrelated_packages_use_the_same_iri_independently():
    zoo, _, _ = make_zoo()
    other = upload(
        "other", 'Declaration(Class(zoo:Dog)) AnnotationAssertion(rdfs:label zoo:Dog "sausage")', uses=["zoo"]
    )
    assert [read_page(gate(), package, DOG).term.label for package in (zoo, other)] == ["dog", "sausage"]
    assert read_page(gate(), zoo, DOG).elsewhere == []


def test_a_manager_of_both_packages_moves_a_home():
    zoo, _, _ = make_zoo()
    farm = upload("farm", imports=["zoo"])
    with pytest.raises(Forbidden):
        move_home(gate(person("farmer", farm=Role.MANAGER)), zoo, DOG, farm)
    move_home(Gate.system(), zoo, DOG, farm)
    assert (find_term(gate(), DOG).package, find_term(gate(), DOG).label) == (farm, "dog")
    move_home(Gate.system(), farm, DOG, zoo)
    assert find_term(gate(), DOG).package == zoo


def test_pages_move_with_their_history_in_one_change():
    zoo, ann, _ = make_zoo()
    farm = upload("farm", imports=["zoo"], by=ann)
    edit(ann, zoo, "zoo:Dog", "barks", "howls", summary="Louder")
    before = export(gate(), zoo), export(gate(), farm)
    number = move_pages(gate(ann), zoo, [DOG], farm, below=True).number
    assert [find_term(gate(), iri(term)).package for term in ("zoo:Dog", "zoo:Puppy", "zoo:Cat")] == [farm, farm, zoo]
    assert [(change.kind, change.summary) for change in page_history(gate(), farm, DOG)][1] == ("edit", "Louder")
    assert export(gate(), zoo, at=number - 1) == before[0]
    undo_change(gate(ann), number)
    assert (export(gate(), zoo), export(gate(), farm)) == before
    number = move_pages(gate(ann), zoo, [DOG], farm).number
    restore_page(gate(ann), farm, DOG, 1, number)
    assert "barks" in script(ann, farm, "zoo:Dog")


def test_an_assembled_ontology_shows_whether_its_packages_agree():
    zoo, ann, bob = make_zoo()
    myth = upload("myth", "SubClassOf(zoo:Puppy zoo:Plant)", uses=["zoo"])
    both = create_ontology(gate(ann), "both", [zoo, myth])
    finished(ann, start_classify(gate(ann), both))
    assert not status(gate(), both).consistent
    assert answer(ann, zoo, "rex Type Animal") == "yes"
    assert owl.SubClassOf(owl.Class(iri("zoo:Puppy")), owl.Class(iri("zoo:Plant"))) in export(gate(), both).axioms
    with pytest.raises(Forbidden):
        set_ontology_packages(gate(bob), both, [zoo])
    both = set_ontology_packages(gate(ann), both, [zoo])
    assert not status(gate(), both).current
    finished(ann, start_classify(gate(ann), both))
    assert status(gate(), both).consistent and labels(unsatisfiable(gate(), both)) == []
    delete_ontology(gate(ann), both)
    assert [ontology.name for ontology in gate().ontologies()] == ["myth", "zoo"]


def test_blank_nodes_of_different_packages_stay_apart():
    make_zoo()
    upload("one", "ClassAssertion(zoo:Plant _:x)", imports=["zoo"])
    two = upload("two", "ClassAssertion(zoo:Animal _:x)", imports=["one", "zoo"])
    assert answer(None, two, "rex Type Animal") == "yes"
    merged = export(gate(), create_ontology(Gate.system(), "all", [two]))
    assert (
        len({part for axiom in merged.axioms for part in owl.walk(axiom) if isinstance(part, owl.AnonymousIndividual)})
        == 2
    )
    assert merged.imports == []
