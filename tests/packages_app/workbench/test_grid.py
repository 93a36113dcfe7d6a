"""The grid of terms, a cell that is edited in place, and what is done with a selection."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.terms.refactoring import merging, renaming
from packages_app.models import Change, Membership, Role, Topic
from packages_app.web.common.addresses import address
from packages_app.web.workbench import grid as grid_views
from reasoner.owl.vocabulary import OBO, RDFS_COMMENT, WIKINT_VISIBILITY
from tests.packages_app.workbench.support import Grid
from tests.support.forms import Form
from tests.support.pages import Html, at, client_of, read
from tests.support.projects import import_newt
from tests.support.wiki import classes, edit, gate, iri, person, script, upload
from tests.support.zoo import ZOO

pytestmark = pytest.mark.django_db

ANIMAL, DOG, CAT, PUPPY, PET, PLANT = (iri(f"zoo:{name}") for name in ["Animal", "Dog", "Cat", "Puppy", "Pet", "Plant"])
SKOS = "http://www.w3.org/2004/02/skos/core#"
MORE = f"""AnnotationAssertion(Annotation(rdfs:seeAlso "Book 1") <{SKOS}definition> :Cat "It purrs.")
    AnnotationAssertion(Annotation(rdfs:seeAlso "Book 2") <{SKOS}altLabel> :Cat "puss")
    AnnotationAssertion(<{SKOS}altLabel> :Cat "kitty") SubClassOf(Annotation(rdfs:seeAlso "Book 3") :Pet :Animal)"""


@pytest.fixture
def zoo():
    return upload("zoo", ZOO + MORE)


@pytest.fixture
def ann(zoo):
    return person("ann", zoo=Role.EDITOR)


@pytest.fixture
def bob(zoo):
    return person("bob", zoo=Role.EDITOR)


def branch(user, **more):
    return Grid(client_of(user), address("grid", "zoo", under=ANIMAL, **more))


def scripts(user, zoo):
    return [script(user, zoo, f"zoo:{name}") for name in ("Animal", "Dog", "Cat", "Puppy", "Pet")]


def selected(user, action, *terms):
    query = "".join(f"&{address('grid', 'zoo', iri=term).split('?')[1]}" for term in terms)
    return Form(client_of(user), address("selection", "zoo", do=action) + query)


def test_many_cells_are_previewed_saved_and_undone_as_one_change(zoo, ann):
    before, grid = scripts(ann, zoo), branch(ann)
    assert "Nothing was changed" in grid.send().text
    grid.type(DOG, label="hound", definition="It barks.", parent_1="Pet").type(PET, parent_0="Cat")
    grid.type(CAT, definition="It miaows.", synonym="kitty\r\npussy").type(PUPPY, label="", parent_0="")
    previewed = grid.send(preview="")
    assert "What saving would change" in previewed.text
    assert previewed.cell(DOG, "label") == "hound"
    # A dog would be a cat.
    held = previewed.send()
    assert "this would bring a conflict" in held.text
    assert scripts(ann, zoo) == before

    assert "Saved as change 2, which you can see or undo" in held.type(DOG, parent_1="").send().text
    _, dog, cat, puppy, pet = scripts(ann, zoo)
    assert '"hound"@en' in dog and '"Hund"@de' in dog and '"dog"' not in dog and "It barks." in dog
    assert all(text in cat for text in ("It miaows.", "Book 1", "pussy", "Book 2", "kitty")) and "purrs" not in cat
    assert "young dog" not in puppy and "SubClassOf" not in puppy
    assert "Book 3" in pet and "Cat" in pet and "Animal" not in pet
    undo_change(gate(ann), 2)
    assert scripts(ann, zoo) == before


def test_a_stale_grid_is_merged_and_a_clash_keeps_both_sides(zoo, ann, bob):
    grid = branch(ann).type(DOG, label="hound").type(CAT, synonym="puss\nkitty\nmoggy").type(PUPPY, parent_0="Pet")
    branch(bob).type(DOG, label="cur", definition="It barks.").type(CAT, synonym="puss\ntom\nfelix").send()
    branch(bob).type(PUPPY, parent_0="Animal").send()
    refused = grid.send()
    assert "Somebody else has changed the label of 'cur', the parent of 'young dog'" in refused.text
    assert "Somebody else has written “cur”" in refused.text
    assert [refused.cell(DOG, cell) for cell in ("label", "definition")] == ["hound", "It barks."]
    assert refused.cell(CAT, "synonym").split() == ["felix", "puss", "tom", "moggy"]
    assert [refused.cell(PUPPY, f"parent-{at}") for at in range(3)] == ["Animal", "Pet", ""]
    assert "Saved" in refused.send().text
    _, dog, cat, puppy, _ = scripts(ann, zoo)
    assert "hound" in dog and '"cur"' not in dog and "It barks." in dog
    assert "moggy" in cat and "felix" in cat and "kitty" not in cat
    assert "Animal" in puppy and "Pet" in puppy


def test_others_edits_of_other_values_and_the_same_edit_do_not_clash(zoo, ann, bob):
    grid = branch(ann).type(DOG, label="hound").type(CAT, definition="It miaows.")
    branch(bob).type(DOG, label="hound").send()
    edit(bob, zoo, "zoo:Cat", new='Annotations: rdfs:comment "Small."')
    assert "Saved as change 4" in grid.send().text
    assert "Small." in (cat := script(ann, zoo, "zoo:Cat")) and "miaows" in cat


def test_an_open_grid_and_a_selection_follow_renames(zoo, ann, bob):
    grid = branch(ann).type(PUPPY, definition="Not grown yet.", parent_0="Pet").type(CAT, label="puss")
    annotating = selected(ann, "annotate", PUPPY, CAT)
    for old, new in ((PUPPY, "zoo:Pup"), (DOG, "zoo:Hound"), (ANIMAL, "zoo:Beast")):
        pipeline.save(gate(bob), renaming(gate(bob), zoo, old, iri(new)))
    saved = grid.send()
    assert "Saved as change 5" in saved.text
    assert saved.cell(iri("zoo:Pup"), "definition") == "Not grown yet."
    annotating.send(property=RDFS_COMMENT, text="Checked.")
    pup, cat = (script(ann, zoo, name) for name in ("zoo:Pup", "zoo:Cat"))
    assert "Pet" in pup and "dog" not in pup.partition("SubClassOf")[2] and "Checked." in pup
    assert '"puss"' in cat and "Beast" in cat and "Animal" not in cat


def test_the_row_of_a_term_that_was_merged_shows_its_text_and_the_rest_is_saved(zoo, ann, bob):
    grid = branch(ann).type(PUPPY, definition="Not grown yet.").type(CAT, label="mouser")
    pipeline.save(gate(bob), merging(gate(bob), zoo, PUPPY, DOG))
    refused = grid.send()
    assert "was merged into 'dog' in change 2" in refused.text and "Not grown yet." in refused.text
    assert "Saved" in refused.send().text
    assert "mouser" in script(ann, zoo, "zoo:Cat")
    assert "Not grown yet." not in script(ann, zoo, "zoo:Dog")


def test_locks_roles_and_bad_names_refuse_a_grid_and_keep_its_text(zoo, ann, bob):
    grid = branch(ann).type(DOG, label="hound", parent_1="Pett")
    assert "As a parent of 'dog'" in (refused := grid.send()).text and "Pet" in refused.text
    assert "can't be its own parent" in refused.type(DOG, parent_1="dog").send().text
    assert "another kind of term" in refused.type(DOG, parent_1="eats").send().text
    take_lock(gate(bob), zoo, DOG)
    assert "bob" in (locked := refused.type(DOG, parent_1="").send()).text
    assert locked.cell(DOG, "label") == "hound"
    assert Change.objects.count() == 1
    read(client_of(person("rea", zoo=Role.READER)), address("grid", zoo, under=ANIMAL), 403)
    assert client_of(ann).post(address("grid", zoo), {"row": "{"}).status_code == 400


def test_a_contributor_s_grid_and_cell_go_to_a_proposal(zoo):
    carl = person("carl", zoo=Role.CONTRIBUTOR)
    assert "Your edit is in this proposal" in branch(carl).type(DOG, label="hound").send().text
    proposal = Topic.objects.get()
    assert [branch(carl, **more).cell(DOG, "label") for more in ({}, {"proposal": proposal.pk})] == ["dog", "hound"]
    answer = in_place(carl, "zoo:Cat", "definition", "It miaows.").json()
    assert "It miaows." in read(client_of(carl), answer["next"])
    assert "miaows" not in script(carl, zoo, "zoo:Cat")


def test_a_search_and_a_long_branch_open_as_grids(zoo, ann, monkeypatch):
    assert len(Grid(client_of(ann), address("grid", zoo, q="dog", kind="class")).fields["row"]) == 2
    monkeypatch.setattr(grid_views, "ROWS", 3)
    assert [len(branch(ann, offset=offset).fields["row"]) for offset in (0, 3)] == [3, 2]


def test_an_import_s_words_are_shown_and_only_the_package_s_own_are_edited(zoo):
    park = upload("park", classes("Tame"), ["zoo"])
    user = person("pam", park=Role.EDITOR)
    grid = Grid(client_of(user), address("grid", park, under=DOG))
    assert grid.name(DOG, "label") not in grid.fields and "young dog" in grid.text
    assert "Saved" in grid.type(DOG, parent_0="Tame", synonym="doggy").send().text
    assert "Tame" in (added := script(user, park, "zoo:Dog")) and "doggy" in added


def test_a_grid_changes_imported_texts_in_their_home_for_those_who_may(zoo):
    park = upload("park", classes("Tame"), ["zoo"])
    user = person("pam", park=Role.EDITOR, zoo=Role.EDITOR)
    grid, late, proposed = (Grid(client_of(user), address("grid", park, under=DOG)) for _ in range(3))
    assert "saved in zoo" in grid.text
    assert "Saved as change 3" in grid.type(DOG, label="hound", parent_0="Tame").send().text
    at_home, here = script(user, zoo, "zoo:Dog"), script(user, park, "zoo:Dog")
    assert '"hound"' in at_home and '"dog"' not in at_home and "Tame" not in at_home
    assert "Tame" in here and '"hound"' not in here
    assert "Somebody else has written “hound”" in (late := late.type(DOG, label="cur").send()).text
    assert "Your edit is in this proposal" in proposed.type(PUPPY, label="pup").send(propose="").text
    assert (Topic.objects.get().package, Topic.objects.get().title) == (zoo, "Edit 'pup'")

    Membership.objects.filter(user=user, package=zoo).update(role=Role.CONTRIBUTOR)
    assert "Saved" not in late.send().text and '"cur"' not in script(user, zoo, "zoo:Dog")
    assert grid.name(DOG, "label") not in Grid(client_of(user), address("grid", park, under=DOG)).fields


def test_an_imported_text_is_changed_in_place_in_its_home_by_those_who_may(zoo):
    upload("farm", classes("Cow"), ["zoo"])
    asked = address("cell", "farm", iri=DOG, cell="label")
    refused = client_of(person("fay", farm=Role.EDITOR)).get(asked).text
    assert "the term’s home is" in refused and ">Save<" not in refused

    both = person("ann", farm=Role.EDITOR, zoo=Role.EDITOR)
    instead = client_of(both).get(asked).json()["instead"]
    assert instead.startswith(address("cell", "zoo", iri=DOG, cell="label"))
    assert "This changes it in zoo" in read(client_of(both), instead)
    assert "Another parent" in client_of(both).get(address("cell", "farm", iri=DOG, cell="parent")).text


def test_in_a_project_a_cell_is_changed_in_the_file_that_has_it():
    newt = import_newt()
    client = client_of(person("curator", newt=Role.EDITOR))
    heart, generated = f"{OBO}NEWT_0000002", f"{OBO}NEWT_0000100"
    grid = Grid(client, address("grid", newt, iri=heart) + f"&iri={generated}")
    assert grid.name(generated, "label") not in grid.fields
    assert "Saved" in grid.type(heart, label="pump").send().text
    assert Grid(client, address("grid", newt, iri=heart)).cell(heart, "label") == "pump"


def in_place(user, term, cell, text, **headers):
    client = client_of(user)
    page = Html(client.get(path := at("cell", "zoo", term, cell=cell), headers=headers))
    fields = {each["name"]: each.get("value", "") for tag, each in page.elements if tag == "input"}
    return client.post(path, fields | {page.values("textarea", "name")[0]: text}, headers=headers)


def test_a_cell_in_place_is_in_the_reader_s_language_and_warns_as_the_editor_does(zoo, ann):
    assert in_place(ann, "zoo:Dog", "label", "Köter", accept_language="de").json() == {"next": None}
    assert '"Köter"@de' in (dog := script(ann, zoo, "zoo:Dog")) and '"dog"@en' in dog
    assert "Another term already has this label" in branch(ann).type(CAT, label="young dog").send().text
    assert "Edit the label" in read(client_of(), at("history", zoo, "zoo:Dog"))


def test_selected_terms_are_moved_annotated_and_made_disjoint(zoo, ann):
    before = scripts(ann, zoo)
    assert "makes a circle" in selected(ann, "move", DOG, CAT).send(parent="young dog").text
    assert "Saved as change 2" in selected(ann, "move", DOG, CAT).send(parent="Pet").text
    assert all("Pet" in text and "SubClassOf:\n        Animal" not in text for text in scripts(ann, zoo)[1:3])
    assert "Saved as change 3" in selected(ann, "move", PUPPY, CAT).send(parent="Animal", instead_of="+").text
    assert "Animal" in (puppy := script(ann, zoo, "zoo:Puppy")) and "dog" in puppy

    note = selected(ann, "annotate", DOG, CAT)
    assert "either a text or a term" in note.send().text
    assert "Select a valid choice" in note.send(property=WIKINT_VISIBILITY, text="private").text
    assert "Saved as change 4" in note.send(property=RDFS_COMMENT, text="Checked.").text
    assert ["Checked." in text for text in scripts(ann, zoo)] == [False, True, True, False, False]
    assert "Nothing was changed" in note.send(property=RDFS_COMMENT, text="Checked.", summary="Again").text

    assert "this would bring a conflict" in selected(ann, "disjoint", DOG, PUPPY).send().text
    assert "different kinds" in selected(ann, "disjoint", DOG, iri("zoo:eats")).send().text
    assert "Saved as change 5" in selected(ann, "disjoint", PUPPY, CAT, PLANT).send().text
    assert "Plant" in script(ann, zoo, "zoo:Puppy")
    for number in (5, 4, 3, 2):
        undo_change(gate(ann), number)
    assert scripts(ann, zoo) == before


def test_the_grid_and_a_selection_tell_that_a_save_is_unchecked(zoo, ann, settings):
    settings.WIKINT_CHECK_SECONDS = 0
    assert "it ran out of time" in branch(ann).type(DOG, parent_1="Pet").send().text
    assert "it ran out of time" in selected(ann, "disjoint", PUPPY, PLANT).send().text
