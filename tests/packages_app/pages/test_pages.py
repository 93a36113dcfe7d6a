import pytest
from reversion.models import Version

from packages_app.actions.commit.edit_merge import Clash
from packages_app.actions.pages.page_edit import (
    delete_page,
    new_iri,
    preview_page,
    restore_page,
    save_page,
    undelete_page,
)
from packages_app.errors import EditConflict, Forbidden, Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Change, Kind, Page
from packages_app.reading.files.export import export
from packages_app.reading.history.history import page_history
from packages_app.reading.pages.pages import count_pages, read_page
from packages_app.reading.pages.scripts import read_script
from reasoner import owl
from reasoner.errors import InputError
from tests.support.wiki import classes, edit, gate, iri, person, script, upload
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db
DOG = iri("zoo:Dog")


def test_saving_an_unchanged_script_changes_nothing():
    zoo, ann, _ = make_zoo()
    for term in Page.objects.values_list("iri", flat=True):
        opened = read_script(gate(ann), zoo, term)
        assert save_page(gate(ann), zoo, term, opened.text, opened.version).version == opened.version
    assert Change.objects.count() == 1


def test_a_save_is_a_version_that_reversion_can_read():
    zoo, ann, _ = make_zoo()
    version = edit(ann, zoo, "zoo:Dog", new="SubClassOf: Pet", summary="Dogs are pets")
    assert read_script(gate(ann), zoo, DOG).version == version == 2
    newest, first = Version.objects.get_for_object(Page.objects.get(iri=DOG))
    assert (newest.revision.user, newest.revision.comment) == (ann, "Dogs are pets")
    added = set(newest.field_dict["text"].split("\n")) - set(first.field_dict["text"].split("\n"))
    assert added == {f"SubClassOf(<{DOG}> <{iri('zoo:Pet')}>)"}


def test_a_new_page_starts_from_a_frame():
    zoo, ann, _ = make_zoo()
    term = new_iri(gate(ann), zoo, "guide dog")
    assert term == iri("zoo:guideDog")
    frame = read_script(gate(ann), zoo, term, Kind.CLASS, "guide dog", DOG)
    assert frame.version is None
    (diff,) = preview_page(gate(ann), zoo, term, frame.text, None)
    assert (diff.created, len(diff.added), diff.term.label) == (True, 3, "guide dog")
    with pytest.raises(NotFound):
        read_page(gate(ann), zoo, term)
    save_page(gate(ann), zoo, term, frame.text, None)
    assert read_page(gate(), zoo, term).term.label == "guide dog"
    assert new_iri(gate(ann), zoo, "guide dog") == term + "_2"


def test_a_syntax_error_has_its_place_and_a_suggestion():
    zoo, ann, _ = make_zoo()
    with pytest.raises(InputError, match="Did you mean 'Animal'") as caught:
        save_page(gate(ann), zoo, DOG, "Class: dog\n  SubClassOf: Animl", 1)
    assert (caught.value.line, caught.value.column) == (2, 15)


def test_a_script_may_not_describe_another_term():
    zoo, ann, _ = make_zoo()
    with pytest.raises(InputError, match="this is about 'Cat'"):
        edit(ann, zoo, "zoo:Dog", new="Class: Cat SubClassOf: Pet")


def test_writing_needs_a_role():
    zoo, _, _ = make_zoo()
    for user in (None, person("stranger")):
        with pytest.raises(Forbidden):
            edit(user, zoo, "zoo:Dog", new="SubClassOf: Pet")


@pytest.mark.parametrize("base", [-1, 99, 2**70])
def test_a_version_that_never_was_is_refused(base):
    zoo, ann, _ = make_zoo()
    with pytest.raises(Invalid):
        save_page(gate(ann), zoo, DOG, script(ann, zoo, "zoo:Dog"), base)


def stale_save(user, package, opened, old, new):
    assert old in opened.text
    text = opened.text.replace(old, new) if old else f"{opened.text}\n{new}"
    return save_page(gate(user), package, DOG, text, opened.version).version


def test_edits_to_different_axioms_merge():
    zoo, ann, bob = make_zoo()
    opened = read_script(gate(bob), zoo, DOG)
    edit(ann, zoo, "zoo:Dog", "barks", "howls")
    edit(ann, zoo, "zoo:Dog", new="SubClassOf: Pet")
    stale_save(bob, zoo, opened, "eats some Animal", "eats some Plant")
    text = script(ann, zoo, "zoo:Dog")
    assert all(part in text for part in ("howls", "Pet", "eats some Plant"))
    assert "barks" not in text and "eats some Animal" not in text


@pytest.mark.parametrize(
    ("theirs", "mine"),
    [
        (("barks", "howls"), ("barks", "growls")),
        (("eats some Animal", "eats some Cat"), ("eats some Animal", "eats only Plant")),
        (("", 'Annotations: rdfs:label "chien"@fr'), ("", 'Annotations: rdfs:label "toutou"@fr')),
    ],
)
def test_a_clash_keeps_both_sides(theirs, mine):
    zoo, ann, bob = make_zoo()
    opened = read_script(gate(bob), zoo, DOG)
    version = edit(ann, zoo, "zoo:Dog", *theirs)
    with pytest.raises(Clash) as caught:
        stale_save(bob, zoo, opened, *mine)
    clash = caught.value
    their_words, my_words = (side[1].removeprefix("Annotations: ") for side in (theirs, mine))
    assert their_words in clash.theirs and my_words in clash.mine
    assert their_words in clash.merged and my_words in clash.merged
    assert clash.version == version == read_script(gate(bob), zoo, DOG).version
    save_page(gate(bob), zoo, DOG, clash.merged, clash.version, force=True)


def test_the_same_edit_twice_is_no_clash():
    zoo, ann, bob = make_zoo()
    opened = read_script(gate(bob), zoo, DOG)
    version = edit(ann, zoo, "zoo:Dog", "barks", "howls")
    assert stale_save(bob, zoo, opened, "barks", "howls") == version


def test_creating_a_page_that_exists_or_editing_one_that_was_deleted_clashes():
    zoo, ann, bob = make_zoo()
    with pytest.raises(EditConflict):
        save_page(gate(bob), zoo, DOG, "Class: dog SubClassOf: Pet", None)
    opened = read_script(gate(bob), zoo, iri("zoo:Puppy"))
    delete_page(gate(ann), zoo, iri("zoo:Puppy"), opened.version)
    with pytest.raises(EditConflict):
        save_page(gate(bob), zoo, iri("zoo:Puppy"), opened.text + "SubClassOf: Pet", opened.version)


def test_an_axiom_about_two_terms_is_edited_from_either_page():
    zoo, ann, bob = make_zoo()
    opened = read_script(gate(bob), zoo, DOG)
    assert [
        stated.page for stated in read_page(gate(), zoo, DOG).lines if isinstance(stated.line, owl.DisjointClasses)
    ] == [iri("zoo:Cat")]
    edit(ann, zoo, "zoo:Dog", "DisjointWith:\n        Cat", "")
    assert "DisjointWith" not in script(ann, zoo, "zoo:Cat")
    stale_save(bob, zoo, opened, "barks", "howls")
    assert "DisjointWith" not in script(ann, zoo, "zoo:Dog")
    assert [len(change.pages[0].removed) for change in page_history(gate(), zoo, DOG)] == [1, 1, 0]


def test_a_general_inclusion_is_shown_with_each_class_that_it_names():
    zoo, ann, _ = make_zoo()
    edit(ann, zoo, "zoo:Pet", new="Axiom: eats some Plant SubClassOf Pet")
    for term in ("zoo:Pet", "zoo:Plant"):
        assert [
            stated.page for stated in read_page(gate(), zoo, iri(term)).lines if isinstance(stated.line, owl.SubClassOf)
        ] == [iri("zoo:Plant")]


def test_delete_undelete_and_restore():
    zoo, ann, _ = make_zoo()
    first, content = script(ann, zoo, "zoo:Puppy"), export(gate(), zoo)
    version = edit(ann, zoo, "zoo:Puppy", new="SubClassOf: Pet")
    second = script(ann, zoo, "zoo:Puppy")
    delete_page(gate(ann), zoo, iri("zoo:Puppy"), version)
    page = read_page(gate(), zoo, iri("zoo:Puppy"))
    assert (page.deleted, page.exists, count_pages(gate(), [zoo])) == (True, False, {zoo.pk: 7})
    version = undelete_page(gate(ann), zoo, iri("zoo:Puppy")).version
    assert (script(ann, zoo, "zoo:Puppy"), count_pages(gate(), [zoo])) == (second, {zoo.pk: 8})
    restore_page(gate(ann), zoo, iri("zoo:Puppy"), 1, version)
    assert (script(ann, zoo, "zoo:Puppy"), export(gate(), zoo)) == (first, content)
    assert [change.kind for change in page_history(gate(), zoo, iri("zoo:Puppy"))] == [
        "restore",
        "restore",
        "delete",
        "edit",
        "import",
    ]


def test_the_package_page_holds_imports_and_prefixes():
    zoo, ann, _ = make_zoo()
    food = upload("food", classes("Bone"))
    opened = read_script(gate(ann), zoo, PACKAGE_PAGE)
    text = f"Prefix: f: <{iri('food:')}>\n{opened.text}\nImport: <{food.iri}>"
    save_page(gate(ann), zoo, PACKAGE_PAGE, text, opened.version)
    edit(ann, zoo, "zoo:Dog", new="SubClassOf: eats some Bone")
    assert "eats some f:Bone" in script(ann, zoo, "zoo:Dog")


@pytest.mark.parametrize("term", ["Dog", "https://example.org/a b", "https://example.org/\0", "urn:x:\ud800"])
def test_a_new_term_needs_a_proper_iri(term):
    zoo, ann, _ = make_zoo()
    with pytest.raises((Invalid, InputError)):
        save_page(gate(ann), zoo, term, f"Class: <{term}>", None)
