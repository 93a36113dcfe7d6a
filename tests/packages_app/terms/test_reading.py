import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from packages_app.actions.pages.page_edit import delete_page
from packages_app.errors import NotFound
from packages_app.models import Kind
from packages_app.reading.history.history import compare, page_history, recent_changes
from packages_app.reading.pages.axioms import find_axiom
from packages_app.reading.pages.pages import list_pages, read_page, references
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.search.search import search
from packages_app.reading.terms import tree
from packages_app.reading.terms.terms import find_term
from packages_app.storage.search import word_index
from reasoner.syntax.manchester import render_text
from tests.support.wiki import classes, edit, gate, iri, labels, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db
DOG = iri("zoo:Dog")


def test_a_page_has_its_label_definition_and_axioms():
    zoo, _, _ = make_zoo()
    page = read_page(gate(), zoo, DOG)
    assert (page.term.label, page.term.compact_id, page.term.kinds) == ("dog", ":Dog", Kind.CLASS)
    assert page.definition == "A loyal companion that barks."
    with CaptureQueriesContext(connection) as queries:
        shown = [render_text(stated.line, page.names) for stated in page.lines]
    assert "dog SubClassOf eats some Animal" in shown
    assert len(queries) == 0


def test_the_tree_opens_level_by_level():
    zoo, ann, _ = make_zoo()
    assert [(node.term.label, node.has_children) for node in tree.level(gate(), zoo, None)] == [
        ("Animal", True),
        ("Pet", False),
        ("Plant", False),
    ]
    assert labels(tree.level(gate(), zoo, iri("zoo:Animal"))) == ["Cat", "dog"]
    first = tree.level(gate(), zoo, iri("zoo:Animal"), limit=1)
    assert (labels(first), first.more) == (["Cat"], True)
    assert labels(tree.level(gate(), zoo, None, Kind.OBJECT_PROPERTY)) == ["eats"]
    assert labels(tree.parents(gate(), zoo, DOG)) == ["Animal"]
    assert labels(tree.instances(gate(), zoo, iri("zoo:Puppy"))) == ["rex"]
    assert labels(tree.types(gate(), zoo, iri("zoo:rex"))) == ["young dog"]
    delete_page(gate(ann), zoo, DOG, 1)
    assert "young dog" in labels(tree.level(gate(), zoo, None))


def test_the_tree_spans_imports_and_keeps_children_of_unknown_parents():
    make_zoo()
    body = "SubClassOf(:Collie zoo:Dog) SubClassOf(:Barn x:Building)"
    body += "EquivalentClasses(:Hunter ObjectIntersectionOf(zoo:Cat zoo:Pet))"
    farm = upload("farm", classes("Collie", "Barn", "Hunter") + body, imports=["zoo"], uses=["x"])
    assert labels(tree.level(gate(), farm, None)) == ["Animal", "Barn", "Pet", "Plant"]
    assert labels(tree.level(gate(), farm, DOG)) == ["Collie", "young dog"]
    assert labels(tree.level(gate(), farm, iri("zoo:Pet"))) == ["Hunter"]
    assert find_term(gate(), iri("x:Building")).package == farm
    assert labels(references(gate(), farm, iri("x:Building"))) == ["Barn"]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("dog", ["dog", "young dog"]),
        ("HÜND", ["dog"]),
        ("youn", ["young dog"]),
        ("companion loyal", ["dog"]),
        (":Cat", ["Cat"]),
        (iri("zoo:Plant"), ["Plant"]),
        ("puppy", ["young dog"]),
        *((odd, []) for odd in ["", '"', "NEAR(a b)", "x* OR -y", "%", "_", "\0", "\ud800", "a'b & !c", "x" * 10_000]),
    ],
    ids=range(17),
)
def test_search(text, found):
    make_zoo()
    assert labels(search(gate(), text)) == found


@pytest.mark.parametrize("most", [0, word_index.MOST_READ_THROUGH])
def test_an_unfinished_word_is_found_after_common_words_as_after_rare_ones(most, monkeypatch):
    make_zoo()
    monkeypatch.setattr(word_index, "MOST_READ_THROUGH", most)
    expected = {"barks compan": ["dog"], "dog youn": ["young dog"], "barks ompanion": [], "barks co": [], "dog cat": []}
    assert {text: labels(hit for hit in search(gate(), text) if not hit.is_near) for text in expected} == expected
    assert labels(search(gate(), "barks compan", with_prose=False)) == []


def test_search_knows_only_the_current_text():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Dog", "barks", "howls")
    assert (labels(search(gate(), "barks")), labels(search(gate(), "howls"))) == ([], ["dog"])


def test_lists_of_pages_and_references_come_in_stretches():
    zoo, _, _ = make_zoo()
    first, rest = list_pages(gate(), zoo, Kind.CLASS, limit=4), list_pages(gate(), zoo, Kind.CLASS, offset=4)
    assert (labels(first), first.more, labels(rest), rest.more) == (
        ["Animal", "Cat", "dog", "Pet"],
        True,
        ["Plant", "young dog"],
        False,
    )
    stretches = [references(gate(), zoo, DOG, offset, limit=1) for offset in (0, 1)]
    assert sorted(labels(stretches[0]) + labels(stretches[1])) == ["Cat", "young dog"]
    assert [stretch.more for stretch in stretches] == [True, False]


def test_every_axiom_has_an_iri_that_resolves():
    body = """DisjointClasses(:C :B :A) SubClassOf(ObjectSomeValuesFrom(:r :C) :A) ClassAssertion(:A _:x)
        SubClassOf(Annotation(wikint:id :first) :A :B) SubObjectPropertyOf(ObjectPropertyChain(:r :r) :s)"""
    package = upload("p", classes("A", "B", "C") + body)
    pages = [read_page(gate(), package, term) for term in ("", *map(iri, ("p:A", "p:B", "p:C", "p:s")))]
    stated = {each.iri: each for page in pages for each in page.lines if each.iri}
    assert len(stated) == 8 and iri("p:first") in stated
    for name, each in stated.items():
        assert find_axiom(gate(), name) == find_axiom(gate(), each.id) == each
    with pytest.raises(NotFound):
        find_axiom(gate(), "0" * 40)


def test_history_and_differences_are_by_axiom():
    zoo, ann, bob = make_zoo()
    first = edit(ann, zoo, "zoo:Dog", new="SubClassOf: Pet", summary="A pet")
    edit(bob, zoo, "zoo:Cat", new="SubClassOf: Pet")
    last = edit(bob, zoo, "zoo:Dog", "eats some Animal", "eats some Plant")
    history = page_history(gate(), zoo, DOG, limit=2)
    assert ([(change.number, change.author) for change in history], history.more) == (
        [(last, "bob"), (first, "ann")],
        True,
    )
    diff = compare(gate(), zoo, DOG, 1, last)
    assert [render_text(line, diff.names) for line in diff.removed] == ["dog SubClassOf eats some Animal"]
    assert len(diff.added) == 2
    changes = recent_changes(gate(), author="bob", before=last)
    assert [labels(change.pages) for change in changes] == [["Cat"]]
    assert [(len(change.pages), change.page_count) for change in recent_changes(gate(), zoo, before=first)] == [(5, 9)]
    assert "Pet" not in [render_text(each.line, diff.names) for each in read_page(gate(), zoo, DOG, at=1).lines]


def test_the_number_of_queries_does_not_grow_with_the_page():
    def queries(name, size):
        others = [f"C{number}" for number in range(size)]
        body = "".join(
            f"SubClassOf(:Hub :{other}) SubClassOf(:Below{other} :Hub) DisjointClasses(:{other}x :Hub)"
            for other in others
        )
        package, hub = upload(name, classes("Hub", *others) + body), iri(f"{name}:Hub")
        with CaptureQueriesContext(connection) as made:
            viewer = gate()
            for read in (read_page, read_script, references, tree.level, tree.parents, page_history):
                read(viewer, package, hub)
        return len(made)

    assert queries("small", 2) == queries("large", 40)


@pytest.mark.parametrize(("retired", "present"), [(0, 3), (0, 40), (40, 3), (40, 13)])
def test_a_level_is_whole_or_empty_however_many_children_are_passed_over(retired, present):
    true = '"true"^^xsd:boolean'
    body = [f"SubClassOf(:A{n} :Top) AnnotationAssertion(owl:deprecated :A{n} {true})" for n in range(retired)]
    body += [f"SubClassOf(:B{n} :Top)" for n in range(present)]
    package, top = upload("wide", classes("Top") + " ".join(body)), iri("wide:Top")
    level = tree.levels(gate(), package, {top: 12}, Kind.CLASS, all_or_none=[top])[top]
    assert (labels(level), level.more) == (([], True) if present > 12 else (["B0", "B1", "B2"], False))
