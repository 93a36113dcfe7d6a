import csv
import io
import uuid

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.files.sheets import apply_sheet, plan_sheet
from packages_app.actions.notices.notice_send import tell_watchers
from packages_app.actions.notices.watches import set_watch
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.page_edit import undelete_page
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals.proposal_review import accept
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.term_create import creating, read_list
from packages_app.actions.terms.visibility import set_visibility
from packages_app.api import tools
from packages_app.api.methods import changes, terms
from packages_app.errors import Invalid, Locked
from packages_app.models import Kind, Notice, Package, Role, Topic
from packages_app.reading.files.sheets import SheetChoices
from packages_app.reading.files.tables import branch, table_of
from packages_app.reading.report.current import whole_report
from packages_app.web.common.addresses import address
from reasoner import syntax
from reasoner.owl import skos
from tests.support.forms import Form
from tests.support.pages import at, client_of, read
from tests.support.thesauri import kitchen, t, turtle
from tests.support.wiki import edit, gate, person


def save(made, planner, *names, by=None, **more):
    viewer = gate(by) if by else made.gate
    return pipeline.save(viewer, planner(viewer, made.package, *map(t, names), **more))


def add(made, text, parent, viewer=None):
    viewer = viewer or made.gate
    plan, iris = creating(viewer, made.package, read_list(text), Kind.CONCEPT, t(parent), "", reserve=True)
    pipeline.save(viewer, plan)
    return [iri.removeprefix(t("")) for iri in iris]


def faults(made):
    return {row.rule for row in whole_report(made.gate, made.package, "skos").rows}


def form_of(made, name, user=None):
    return Form(client_of(user or made.ann), at("edit-form", made.package, f"t:{name}"))


def new_rows(form, *rows):
    keys = [f"new{number}" for number in range(len(rows))]
    fields = {f"{key}-{name}": value for key, row in zip(keys, rows, strict=True) for name, value in row.items()}
    return fields | {"row": [*form.fields["row"], *keys]}


def remove(form, text):
    (name,) = (name for name, value in form.fields.items() if value == [text])
    form.fields[name.replace("-value", "-removed")] = ["on"]


def test_new_and_moved_concepts_keep_to_the_habit(each):
    before = each.lines()
    drink, _ = add(each, "drink\n  tea | Hot.", "kitchen")
    terms.create(each.gate, "t", "plum", parent="fruit c")
    terms.move(each.gate, "t", "apple c", "tea")
    terms.move(each.gate, "t", "pear c", "Kitchen")
    save(each, refactoring.moving, "tool", drink, instead_of=t("kitchen"))
    assert each.below("kitchen") == ["drink", "food c", "pear c"]
    assert [each.below(name) for name in (drink, "fruit")] == [["tea", "tool c"], ["plum"]]
    assert len(each.stated("inScheme")) == 9
    assert faults(each) == set()
    each.assert_habit()
    with pytest.raises(Invalid, match="makes a circle"):
        save(each, refactoring.moving, drink, "knife")
    for number in range(6, 1, -1):
        undo_change(each.gate, number)
    assert each.lines() == before


def test_the_form_edits_labels_and_links_wherever_they_stand(each):
    before = each.lines()
    assert "Nothing was changed" in form_of(each, "fruit").send().text
    form = form_of(each, "fruit")
    form.set("fruit c", "fruits")
    form.set("food c", "tool c")
    remove(form, "pear c")
    rows = [
        {"section": "label", "how": skos.PREF_LABEL, "value": "Obst", "language": "de"},
        {"section": "synonym", "how": skos.ALT_LABEL, "value": "produce", "language": "en"},
        {"section": "match", "how": skos.CLOSE_MATCH, "value": "https://example.com/1"},
    ]
    page = form.send(**new_rows(form, *rows)).text.replace(" §", "")
    assert "Kitchen › tool c › fruits" in page
    assert "Close match https://example.com/1" in page
    assert "fruits produce" in page and "de Obst" in page
    assert "Concept without a place" in page
    assert each.below("fruit") == ["apple c"]
    each.assert_habit()
    labels = {claim.subject for claim in skos.claims_of(before) if claim.property == skos.LITERAL_FORM}
    assert labels <= {claim.subject for claim in skos.claims_of(each.lines())}

    form = form_of(each, "fruit")
    remove(form, "produce")
    assert "produce" not in form.send().text
    each.assert_habit()


def test_merging_deprecating_and_deleting_leave_a_sound_thesaurus(each):
    save(each, refactoring.merging, "fruit", "food")
    assert each.below("food") == ["apple c", "pear c"]
    assert terms.get_term(each.gate, "t", "food c").synonyms == ["fruit c"]
    assert terms.get_term(each.gate, "t", f"<{t('fruit')}>").term.label == "obsolete fruit c"
    save(each, refactoring.deprecating, "tool", replacement=t("food"))
    assert (each.below("kitchen"), each.below("food")) == (["food c"], ["apple c", "knife c", "pear c"])
    assert terms.get_term(each.gate, "t", "tool c").term.deprecated
    before = each.lines()
    save(each, refactoring.deleting, "pear")
    assert "pear" not in repr(each.lines())
    assert faults(each) == set()
    each.assert_habit()
    undelete_page(each.gate, each.package, t("pear"))
    assert each.lines() == before


def test_a_table_goes_out_and_comes_back(each):
    def take(rows):
        csv.writer(text := io.StringIO()).writerows(rows)
        plan = plan_sheet(each.gate, each.package, "t.csv", text.getvalue().encode(), SheetChoices(), reserving=True)
        assert plan.errors == []
        return apply_sheet(each.gate, plan, "").change

    table = table_of(each.gate, each.package, branch(each.gate, each.package, t("food")))
    assert len(table) == 6
    assert take(table) is None
    table[-1] = [{"fruit c": "tool c", "pear c": "pears"}.get(cell, cell) for cell in table[-1]]
    take(table)
    take([["Preferred label", "Broader"], ["tea", "drink"], ["drink", "Kitchen"], ["apple c", "tea"]])
    assert [each.below(name) for name in ("fruit", "tool")] == [[], ["knife c", "pears"]]
    assert each.below("kitchen") == ["drink", "food c", "tool c"]
    assert terms.get_term(each.gate, "t", "apple c").parents[0].label == "tea"
    assert len(each.stated("inScheme")) == 8
    each.assert_habit()


@pytest.mark.parametrize("habit", ["broader", "narrower"])
def test_locks_and_watches_cover_a_branch(thesaurus, habit):
    made = thesaurus(kitchen(habit))
    bob = person("bob", t=Role.EDITOR)
    set_watch(made.gate, made.package, t("food"), "branch", True)
    for name in ("apple", "knife"):
        edit(bob, made.package, f"t:{name}", new='Annotations: rdfs:comment "Seen."')
    tell_watchers()
    assert [notice.change.number for notice in Notice.objects.filter(user=made.ann)] == [2]
    take_lock(made.gate, made.package, t("fruit"), branch=True)
    for attempt in (
        lambda: edit(bob, made.package, "t:apple", new='Annotations: rdfs:comment "Again."'),
        lambda: add(made, "cox", "apple", gate(bob)),
        lambda: save(made, refactoring.moving, "knife", "pear", by=bob),
        lambda: save(made, refactoring.moving, "fruit", "tool", by=bob),
    ):
        with pytest.raises(Locked):
            attempt()
    add(made, "fork", "tool", gate(bob))


def test_scripts_and_programs_keep_to_the_habit_too(thesaurus):
    made = thesaurus(kitchen("both") + ":food skos:related :tool. :tool skos:related :food.", "both")
    edit(made.ann, made.package, "t:apple", "'fruit c'", "'tool c'")
    changes.apply(
        made.gate, "t", add=["pear Annotations: skos:related knife"], remove=["fruit Annotations: skos:narrower pear"]
    )
    assert (made.below("fruit"), made.below("tool")) == ([], ["apple c", "knife c"])
    assert made.stated("related") > {("pear", "knife"), ("knife", "pear")}
    made.assert_habit()


def test_an_agent_reads_a_concept_and_proposes_one(thesaurus):
    made = thesaurus(kitchen("xl"), "xl")
    for tool in (tools.read_term, tools.place_term):
        assert "Under: food c\nNarrower: apple c; pear c" in tool(gate(), "t", "fruit c")
    bob = person("bob", t=Role.CONTRIBUTOR)
    assert "waits for" in tools.propose_term(gate(bob), "t", "plum", "fruit c", "A stone fruit.", "A book.")
    assert "plum" not in made.below("fruit")
    proposal = Topic.objects.get()
    add(made, "damson", "plum", gate(bob).in_proposal(proposal))
    proposal.refresh_from_db()
    accept(made.gate, proposal.pk, proposal.revision)
    assert made.below("plum") == ["damson"]
    made.assert_habit()


def test_two_people_who_reword_one_xl_label_lose_nothing(thesaurus):
    made = thesaurus(kitchen("xl"))
    first, second = form_of(made, "pear"), form_of(made, "pear")
    first.set("pear c", "pears")
    second.set("pear c", "poire")
    assert "Save that before you switch" in second.send(switch="script").text
    first.send()
    refused = second.send()
    assert "Somebody else has changed this label" in refused.text
    assert ["poire"] in refused.fields.values()


def test_an_ordered_collection_is_edited_by_numbers_and_keeps_hidden_members(thesaurus):
    made = thesaurus(kitchen("broader") + ":menu a skos:OrderedCollection; skos:memberList (:pear :knife :apple).")
    set_visibility(made.gate, made.package, t("knife"), "private")
    assert "Nothing was changed" in form_of(made, "menu").send().text
    form = form_of(made, "menu")
    form.set("3", "0.5")
    form.send(**new_rows(form, {"section": "listed", "value": "food c"}))
    assert made.below("menu") == ["apple c", "pear c", "knife c", "food c"]
    assert made.below("menu", gate()) == ["apple c", "pear c", "food c"]
    save(made, refactoring.deleting, "pear")
    claims = skos.claims_of(made.lines())
    assert [member for _, member in skos.list_cells(t("menu"), claims)] == [t("apple"), t("knife"), t("food")]


def test_what_is_no_place_for_a_concept_is_refused(thesaurus):
    made = thesaurus(kitchen("broader") + ":set a skos:Collection. :Class a owl:Class.")
    for parent, cause in {"set": "neither a concept nor", "Class": "neither a concept nor", "none": "No term"}.items():
        with pytest.raises(Invalid, match=cause):
            save(made, refactoring.moving, "pear", parent)
    with pytest.raises(Invalid, match="another kind"):
        save(made, refactoring.merging, "pear", "kitchen")
    form = form_of(made, "pear")
    form.set("fruit c", "Kitchen")
    assert "'Kitchen' is no concept" in form.send().text
    assert "It stands under" in read(client_of(made.ann), address("new-term", made.package))


def test_a_lock_or_a_watch_on_a_concept_covers_its_xl_labels(thesaurus):
    made = thesaurus(kitchen("xl"))
    bob = person("bob", t=Role.EDITOR)
    set_watch(made.gate, made.package, t("pear"), "page", True)
    edit(bob, made.package, "t:Lpear", "pear c", "pears")
    tell_watchers()
    assert Notice.objects.filter(user=made.ann).count() == 1
    take_lock(made.gate, made.package, t("pear"))
    take_lock(made.gate, made.package, t("tool"), branch=True)
    for name in ("pear", "knife"):
        with pytest.raises(Locked):
            edit(bob, made.package, f"t:L{name}", new='Annotations: rdfs:comment "Seen."')


def test_a_class_that_borrows_a_property_of_skos_is_written_as_it_is_said(thesaurus):
    made = thesaurus(kitchen("narrower") + ":Tart a owl:Class.")
    edit(made.ann, made.package, "t:Tart", new="Annotations: skos:broader 'food c'")
    assert made.stated("broader") == {("Tart", "food")}


def test_a_renamed_concept_keeps_its_labels_and_places_and_an_open_form_follows_it(thesaurus):
    made = thesaurus(
        kitchen("blank xl") + ":menu a skos:OrderedCollection; skos:memberList (:fruit :tool).", "blank xl"
    )
    late = form_of(made, "knife")
    save(made, refactoring.renaming, "fruit", "produce")
    late.send(**new_rows(late, {"section": "broader", "value": "fruit c"}))
    assert (made.below("produce"), made.below("menu")) == (["apple c", "knife c", "pear c"], ["fruit c", "tool c"])
    assert t("fruit") not in repr(made.lines())
    made.assert_habit()


def test_a_thesaurus_with_no_header_gives_new_concepts_iris_like_its_own(db):
    body = f"<https://example.org/id/{uuid.UUID(int=1)}> a skos:Concept; skos:prefLabel 'top'@en."
    import_closure(Gate.system(), syntax.load_bytes({"bare.ttl": turtle(body)}), "bare", Package.Readers.ANYONE)
    iri = terms.create(gate(person("ann", bare=Role.EDITOR)), "bare", "under", parent="top").iri
    assert uuid.UUID(iri.removeprefix("https://example.org/id/"))


SCHEMES = """
:a a skos:ConceptScheme. :b a skos:ConceptScheme.
:top a skos:Concept; skos:topConceptOf :a; skos:inScheme :a.
:far a skos:Concept; skos:topConceptOf :b; skos:inScheme :b.
:mid a skos:Concept; skos:broader :top; skos:inScheme :a; skos:narrower :low. :low a skos:Concept; skos:inScheme :a.
:both a skos:Concept; skos:broader :mid, :top; skos:inScheme :a.
:leaf a skos:Concept; skos:broader :both; skos:inScheme :a.
"""


@pytest.mark.parametrize("place", ["far", "b"])
def test_a_branch_that_moves_to_another_scheme_is_in_it(thesaurus, place):
    made = thesaurus(SCHEMES)
    before = made.lines()
    save(made, refactoring.moving, "mid", place)
    within = {scheme: {name for name, its in made.stated("inScheme") if its == scheme} for scheme in "ab"}
    assert within == {"a": {"top", "both", "leaf"}, "b": {"far", "mid", "low", "both", "leaf"}}
    save(made, refactoring.moving, "mid", "top")
    assert made.lines() == before
