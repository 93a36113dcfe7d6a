"""A term is edited across the files of its project."""

import pytest

from packages_app.actions.commit.edit_merge import Clash
from packages_app.actions.commit.precheck import Held
from packages_app.actions.pages.locks import release_lock, take_lock
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals import proposal_review
from packages_app.actions.terms.visibility import set_visibility
from packages_app.api.methods import changes, pages, terms
from packages_app.errors import Forbidden, Invalid, Locked
from packages_app.models import Change, Package, Role
from packages_app.reading.patterns.pages import rows_of
from packages_app.web.common.addresses import address
from tests.support.calls import result
from tests.support.forms import Form
from tests.support.pages import Html, client_of, read
from tests.support.projects import OBO, import_newt
from tests.support.wiki import gate, person

pytestmark = pytest.mark.django_db

HEART, LUNG, MUSCLE, HEART_MUSCLE, LARVA, LUMEN = (f"{OBO}NEWT_{number:07}" for number in (2, 4, 10, 11, 20, 100))


@pytest.fixture
def newt():
    return import_newt()


@pytest.fixture
def ann(newt):
    return person("curator", newt=Role.EDITOR)


@pytest.fixture
def bob(newt):
    return person("reviewer", newt=Role.EDITOR)


def files(user, term):
    """The script of each file's page, by its package."""
    return {each.package: each.script for each in pages.get_term_script(gate(user), "newt", term).files}


def having(user, term, words):
    return {name for name, script in files(user, term).items() if words in script}


def save(by, term, *swaps, more="", opened=None):
    opened = opened or pages.get_term_script(by, "newt", term)
    text = opened.script
    for old, new in swaps:
        assert old in text
        text = text.replace(old, new)
    return pages.save_term(by, "newt", term, f"{text}\n{more}", opened.version)


def test_each_difference_goes_to_its_file_as_one_change(ann):
    before, count = files(ann, MUSCLE), Change.objects.count()
    assert save(gate(ann), MUSCLE).change is None
    saved = save(
        gate(ann), MUSCLE, ("contracts", "shortens"), ("myocyte", "myofibre"), more="SubClassOf: 'part of' some gut"
    )
    assert [having(ann, MUSCLE, each) for each in ("shortens", "myofibre", "gut", "contracts", "myocyte")] == [
        *({"muscles"}, {"newt"}, {"muscles"}),
        *(set(), set()),
    ]
    assert Change.objects.count() == count + 1
    undo_change(gate(ann), saved.change)
    assert files(ann, MUSCLE) == before


def test_page_methods_still_mean_one_file(ann, client):
    assert "contracts" not in result(client, "page.get", package="newt", term=MUSCLE)["script"]
    assert "contracts" in result(client, "term.script", package="newt", term="muscle cell")["script"]


def test_what_is_generated_or_imported_is_read_only_and_additions_go_to_the_edit_file(ann):
    opened = pages.get_term_script(gate(ann), "newt", LARVA)
    assert "gills" not in opened.script
    assert [each.read_only for each in opened.files] == ["It is generated from src/templates/stages.tsv."]
    for term in (LARVA, f"{OBO}BODY_0000004"):
        save(gate(ann), term, more='Annotations: rdfs:comment "Seen."')
        assert having(ann, term, "Seen.") == {"newt"}
    with pytest.raises(Invalid, match=r"body_import\.owl, which is an extract"):
        changes.remove_axiom(gate(ann), "newt", "cell SubClassOf 'anatomical entity'")


def test_single_axioms_go_to_their_files_too(ann):
    changes.apply(gate(ann), "newt", add=("'muscle cell' SubClassOf organ",), remove=("'muscle cell' SubClassOf cell",))
    changes.add_axiom(gate(ann), "newt", "heart SubClassOf 'part of' some gut")
    assert (having(ann, MUSCLE, "SubClassOf"), having(ann, MUSCLE, "organ")) == ({"muscles"}, {"muscles"})
    assert having(ann, HEART, "gut") == {"newt"}


def test_a_component_is_checked_with_all_of_the_project(ann):
    with pytest.raises(Held):
        save(gate(ann), MUSCLE, ("myocyte", "myofibre"), more="SubClassOf: heart, lumen")
    assert having(ann, MUSCLE, "myocyte") == {"newt"}


@pytest.mark.parametrize("term", [MUSCLE, LARVA])
def test_edits_from_one_base_merge(ann, bob, term):
    opened = pages.get_term_script(gate(ann), "newt", term)
    save(gate(bob), term, more='Annotations: rdfs:comment "His."')
    save(gate(ann), term, more='Annotations: rdfs:comment "Hers."', opened=opened)
    assert having(ann, term, "His.") == having(ann, term, "Hers.") != set()


def test_a_clash_keeps_both_sides_of_all_files(ann, bob):
    opened = pages.get_term_script(gate(ann), "newt", MUSCLE)
    save(gate(bob), MUSCLE, ("contracts", "pulls"))
    with pytest.raises(Clash) as clash:
        save(gate(ann), MUSCLE, ("contracts", "shortens"), ("myocyte", "myofibre"), opened=opened)
    assert all(word in clash.value.merged for word in ("pulls", "shortens", "myofibre"))
    pages.save_term(gate(ann), "newt", MUSCLE, clash.value.merged.replace("pulls", "shortens"), clash.value.version)
    assert [having(ann, MUSCLE, each) for each in ("pulls", "shortens", "myofibre")] == [set(), {"muscles"}, {"newt"}]


def test_two_first_definitions_clash(ann, bob):
    opened = pages.get_term_script(gate(ann), "newt", f"{OBO}BODY_0000004")
    save(gate(bob), f"{OBO}BODY_0000004", more='Annotations: definition "His."')
    with pytest.raises(Clash):
        save(gate(ann), f"{OBO}BODY_0000004", more='Annotations: definition "Hers."', opened=opened)


def test_a_lock_in_one_file_holds_in_all(newt, ann, bob):
    muscles = Package.objects.get(name="muscles")
    for package, term, branch in ((newt, MUSCLE, False), (newt, f"{OBO}BODY_0000001", True), (muscles, MUSCLE, False)):
        take_lock(gate(bob), package, term, branch)
        for swap in (("contracts", "shortens"), ("myocyte", "myofibre")):
            with pytest.raises(Locked):
                save(gate(ann), MUSCLE, swap)
        release_lock(gate(bob), muscles, term, branch)
    assert save(gate(ann), MUSCLE, ("contracts", "shortens")).change


def test_a_proposal_spans_the_files(ann):
    inside = gate(person("cal", newt=Role.CONTRIBUTOR)).in_proposal(None)
    save(inside, MUSCLE, ("contracts", "shortens"), ("myocyte", "myofibre"))
    save(inside, MUSCLE, ("shortens", "pulls"))
    assert "pulls" in terms.get_term(inside, "newt", MUSCLE).definition
    assert having(ann, MUSCLE, "contracts") == {"muscles"}
    inside.proposal.refresh_from_db()
    proposal_review.accept(gate(ann), inside.proposal.pk, inside.proposal.revision)
    assert [having(ann, MUSCLE, each) for each in ("pulls", "myofibre")] == [{"muscles"}, {"newt"}]


def test_a_late_edit_in_a_component_follows_a_merge_in_the_edit_file(ann, bob):
    opened = pages.get_term_script(gate(ann), "newt", MUSCLE)
    terms.merge(gate(bob), "newt", "lung", "heart")
    save(gate(ann), MUSCLE, more=f"SubClassOf: 'part of' some <{LUNG}>", opened=opened)
    assert having(ann, MUSCLE, "some heart") == {"muscles"}


def test_a_hidden_term_of_the_edit_file_stays_hidden_in_a_component(newt, ann):
    boss = person("boss", newt=Role.MANAGER)
    set_visibility(gate(boss), newt, LUNG, "protected", True)
    save(gate(ann), MUSCLE, more="SubClassOf: 'part of' some lung, 'part of' some gut")
    assert (having(ann, MUSCLE, "lung"), having(None, MUSCLE, "gut")) == ({"muscles"}, {"muscles"})
    assert not having(None, MUSCLE, "lung") | having(None, MUSCLE, "0000004")


def everything(user):
    return {term: files(user, term) for term in (HEART, LUNG, MUSCLE, HEART_MUSCLE, LARVA, LUMEN)}


@pytest.mark.parametrize("package", ["newt", "muscles", "definitions"])
def test_a_rename_reaches_every_file_from_any(ann, package):
    before, new = everything(ann), f"{OBO}NEWT_0001500"
    change = terms.rename(gate(ann), package, f"<{HEART}>", new).change
    uses = {each.package for each in terms.uses(gate(ann), "newt", f"<{new}>").items}
    assert uses == {"muscles", "definitions"}
    assert not terms.uses(gate(ann), "newt", f"<{HEART}>").items
    undo_change(gate(ann), change)
    assert everything(ann) == before


def test_deprecating_marks_a_term_where_it_lives_and_repoints_all_files(ann):
    terms.deprecate(gate(ann), "newt", "muscle cell", "lung")
    assert having(ann, MUSCLE, "obsolete muscle cell") >= having(ann, MUSCLE, "deprecated") == {"muscles"}
    assert (having(ann, MUSCLE, "SubClassOf"), having(ann, MUSCLE, "myocyte")) == (set(), {"newt"})
    assert having(ann, HEART_MUSCLE, "lung") == {"muscles"}


@pytest.mark.parametrize("term", [LARVA, LUMEN])
@pytest.mark.parametrize("deed", ["deprecate", "merge"])
def test_what_stays_of_a_generated_term_goes_to_files_that_are_not_made_anew(ann, term, deed):
    before, label = everything(ann), terms.get_term(gate(ann), "newt", term).term.label
    change = getattr(terms, deed)(gate(ann), "newt", label, "muscle cell").change
    assert files(ann, term).keys() == having(ann, term, f'"obsolete {label}"') == {"newt"}
    assert files(ann, MUSCLE).keys() == {"newt", "muscles"}
    assert having(ann, MUSCLE, f'"{label}"') == ({"muscles"} if deed == "merge" else set())
    undo_change(gate(ann), change)
    assert everything(ann) == before


def test_merging_takes_a_terms_lines_from_all_its_files(ann):
    terms.merge(gate(ann), "newt", "muscle cell", "lung")
    assert (having(ann, LUNG, "myocyte"), having(ann, LUNG, '"muscle cell"')) == ({"newt"}, {"muscles"})
    assert files(ann, MUSCLE).keys() == {"muscles"}


def test_a_term_moves_in_the_file_that_has_its_parent(ann):
    terms.move(gate(ann), "newt", "muscle cell", "heart")
    assert having(ann, MUSCLE, "SubClassOf") == having(ann, MUSCLE, "heart") == {"muscles"}
    assert [each.label for each in terms.get_term(gate(ann), "newt", MUSCLE).parents] == ["heart"]


def test_an_imports_term_is_not_the_projects_to_deprecate(ann):
    save(gate(ann), f"{OBO}BODY_0000004", more='Annotations: rdfs:comment "Seen."')
    with pytest.raises(Forbidden, match="home of 'cell' is body_import"):
        terms.deprecate(gate(ann), "newt", "cell")


def test_the_form_has_all_files_and_saves_to_each(newt, ann):
    form = Form(client_of(ann), address("edit-form", newt, iri=MUSCLE))
    assert all(words in form.text for words in ("What you add goes to muscles.owl", "in newt-edit.owl"))
    form.set("A cell that contracts.", "A cell that pulls.")
    form.set("myocyte", "myofibre")
    turtle = form.send(switch="turtle")
    turtle.fields["script"] = [turtle.fields["script"][0].replace("pulls", "shortens")]
    assert "Saved." in turtle.send(switch="script").send().text
    assert [having(ann, MUSCLE, each) for each in ("shortens", "myofibre")] == [{"muscles"}, {"newt"}]


def test_the_form_shows_what_is_generated_and_the_way_to_its_row(newt, ann):
    form = Form(client_of(ann), address("edit-form", newt, iri=LARVA))
    assert all(words in form.text for words in ("has gills", "is generated from src/templates/stages.tsv", "row 3"))
    assert not any("gills" in value for values in form.fields.values() for value in values)
    assert "Nothing was changed" in form.send().text


def test_an_old_version_is_edited_in_its_own_file(ann):
    muscles = Package.objects.get(name="muscles")
    form = Form(client_of(ann), address("edit", muscles, iri=MUSCLE, start=1))
    assert "myocyte" not in form.fields["script"][0]
    assert "Nothing was changed" in form.send().text


def test_a_term_has_one_page_with_each_statement_once(newt, ann):
    changes.add_axiom(gate(ann), "stages", f"<{MUSCLE}> SubClassOf <{OBO}BODY_0000004>")
    response = client_of(ann).get(address("term", Package.objects.get(name="muscles"), iri=MUSCLE), follow=True)
    assert response.redirect_chain[0][0] == address("term", newt, iri=MUSCLE)
    assert "myocyte" in Html(response).text and "said in stages" not in Html(response).text
    assert "Deprecate" in read(client_of(ann), address("term-tools", newt, iri=LARVA))


def test_a_generated_parent_is_changed_in_its_row(newt, ann):
    terms.move(gate(ann), "newt", "larva stage", "eft stage")
    assert [each.label for each in terms.get_term(gate(ann), "newt", LARVA).parents] == ["eft stage"]
    assert files(ann, LARVA).keys() == {"stages"}
    (made,) = rows_of(gate(ann), newt, LARVA)
    assert made.table.values(made.row)["Parent"] == "NEWT:0000021"
    with pytest.raises(Invalid, match="extract of another ontology"):
        terms.move(gate(ann), "newt", "cell", "organ", instead_of="anatomical entity")
