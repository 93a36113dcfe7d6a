"""Queries, rules, watches, locks, views and extracts that name a term which is renamed, merged or moved."""

import pytest
from django.apps import apps

from events_app.models import QueryFeed, Subscription
from packages_app.actions.borrowing import borrowing_jobs, extracts
from packages_app.actions.notices.notice_send import tell_watchers
from packages_app.actions.notices.watches import set_watch
from packages_app.actions.packages.conventions import set_conventions
from packages_app.actions.packages.house_rules import add_rule
from packages_app.actions.packages.package_edit import remove_import
from packages_app.actions.packages.views import publish_view
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.proposals.topics import start_discussion
from packages_app.actions.redirects.followers import followers
from packages_app.actions.rules.standing_queries import register
from packages_app.actions.sparql.queries import save_query
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.page_move import move_pages
from packages_app.content.conventions import Conventions, conventions_of
from packages_app.errors import CheckFailed, EditConflict, Locked
from packages_app.jobs.worker import run_job
from packages_app.models import Copy, HouseRule, Job, Lock, Notice, Package, Role, Round, SavedQuery, Topic, Watch
from packages_app.reasoning.rules import standing
from packages_app.reasoning.rules.standing_jobs import STANDING
from packages_app.reasoning.rules.standing_views import find_query
from packages_app.web.common.addresses import address
from reasoner.sparql.queries import with_other_iris
from tests.support.pages import client_of, read
from tests.support.people import words
from tests.support.reworking import ANIMAL, CANINE, CAT, DOG, FOX, HOUND, World, text_of
from tests.support.wiki import classes, edit, finished, gate, iri, person, upload

pytestmark = pytest.mark.django_db


def answers(world, query):
    for job in STANDING.jobs().filter(state=Job.State.QUEUED):
        run_job(str(job.pk))
    found = find_query(gate(world.bob), query.pk)
    return [row[0].text for row in found.since(None, 10).added], [gap.reason for gap in found.gaps]


@pytest.mark.parametrize("how", ["rename", "merge", "replace"])
def test_rows_follow_and_go_back_with_an_undo(how):
    standing.forget()
    world = World()
    bob, zoo = gate(world.bob), world.zoo
    queries = [register(bob, zoo, "a", "dog", False), register(bob, world.farm, "b", "SELECT ?x {?x a zoo:Dog}", True)]
    save_query(bob, zoo, "dogs", "SELECT ?x {?x a :Dog} # :Dog", None)
    add_rule(bob, zoo, "statement", "rex Type dog", "yes", is_error=True)
    set_watch(bob, zoo, DOG, "branch", True)
    take_lock(gate(world.ann), zoo, DOG, branch=True)
    start_discussion(bob, zoo, DOG, "Is it tame?")
    Subscription.objects.create(user=world.bob, package=zoo, event_type=DOG)
    QueryFeed.objects.create(query=queries[0], event_type=DOG, classes={"x": DOG}, cursor=[], seen=10**9)

    change, heir = world.retire(how)
    kept = DOG if how == "replace" else heir
    assert [answers(world, query) for query in queries] == [(["rex"], [])] * 2
    saved = SavedQuery.objects.get()
    assert (saved.text, saved.author, saved.follows) == (f"SELECT ?x {{?x a <{heir}>}} # :Dog", world.bob, change)
    earlier = read(client_of(world.bob), address("sparql-page", zoo, saved="dogs", version=1))
    assert "'dog' (:Dog) was" in earlier and f"change {change}," in earlier
    assert heir in HouseRule.objects.get().subject and {each.term for each in Watch.objects.all()} == {heir, kept}
    assert Lock.objects.get().iri == Topic.objects.get().term == kept
    assert Subscription.objects.get().event_type == QueryFeed.objects.get().classes["x"] == heir

    undo_change(gate(world.ann), change)
    assert [answers(world, query) for query in queries] == [(["rex"], [])] * 2
    assert heir not in SavedQuery.objects.get().text + HouseRule.objects.get().subject
    assert Watch.objects.get().term == Lock.objects.get().iri == Subscription.objects.get().event_type == DOG


def test_a_renamed_answer_is_no_news_and_a_deleted_term_is_told():
    standing.forget()
    world = World()
    query = register(gate(world.bob), world.zoo, "dogs", "dog", False)
    answers(world, query)
    world.do(refactoring.renaming, iri("zoo:rex"), iri("zoo:max"))
    assert answers(world, query) == (["max"], []) and Round.objects.count() == 1
    world.do(refactoring.deleting, DOG)
    rows, [gap] = answers(world, query)
    assert rows == [] and "'dog' (:Dog) was removed" in gap


def test_rules_block_no_rename_but_still_judge_a_merge():
    world = World()
    bob = gate(world.bob)
    add_rule(bob, world.zoo, "report", "no_definition", is_error=True)
    save_query(
        bob, world.zoo, "not animals", "SELECT ?x {?x a owl:NamedIndividual FILTER NOT EXISTS {?x a :Dog}}", None
    )
    save_query(bob, world.zoo, "animals", "SELECT ?x {?x rdfs:subClassOf :Animal}", None)
    for name in ("not animals", "animals"):
        add_rule(bob, world.zoo, "query", name, is_error=True)
    add_rule(bob, world.zoo, "statement", "dog SubClassOf hound", "unknown", is_error=True)
    assert world.do(refactoring.renaming, DOG, CANINE).warnings == ()
    with pytest.raises(CheckFailed, match="is answered “unknown”"):
        world.do(refactoring.merging, CANINE, HOUND)


def test_a_query_keeps_its_strings_and_prefixes():
    text = 'PREFIX a: <x:old> SELECT * { a: <x:old> "<x:old>", a:er }'
    assert (
        with_other_iris(text, {}, {"x:old": "x:new"})
        == 'PREFIX a: <x:old> SELECT * { <x:new> <x:new> "<x:old>", a:er }'
    )


def test_conventions_follow_a_property():
    world = World(' Declaration(AnnotationProperty(:says)) AnnotationAssertion(:says :Dog "barks")')
    set_conventions(gate(world.ann), world.zoo, Conventions(definition=iri("zoo:says")))
    world.do(refactoring.renaming, iri("zoo:says"), iri("zoo:means"))
    assert conventions_of(Package.objects.get(name="zoo")).definition == iri("zoo:means")


def test_watches_and_locks_follow_a_moved_page():
    world = World()
    set_watch(gate(world.bob), world.zoo, FOX, "page", True)
    take_lock(gate(world.ann), world.zoo, FOX)
    move_pages(gate(world.ann), world.zoo, [FOX], world.farm)
    assert Watch.objects.get().package == world.farm
    with pytest.raises(Locked):
        edit(world.bob, world.farm, "zoo:Fox", new="SubClassOf: Animal")


@pytest.mark.parametrize(
    ("action", "more"), [(refactoring.moving, [CAT]), (refactoring.deprecating, []), (refactoring.deleting, [])]
)
def test_a_branch_watch_sees_a_term_leave(action, more):
    world = World()
    set_watch(gate(world.bob), world.zoo, ANIMAL, "branch", True)
    change = world.do(action, DOG, *more).change
    edit(world.ann, world.zoo, "zoo:Hound", new="SubClassOf: Fox")
    tell_watchers()
    assert [each.change.number for each in Notice.objects.filter(user=world.bob)] == [change]


@pytest.mark.parametrize("how", ["rename", "merge"])
def test_a_view_follows_or_says_that_it_cannot(how):
    world = World()
    own, other = (publish_view(gate(user), f"of-{user}", [world.zoo], [DOG]) for user in (world.ann, world.bob))
    result = world.do(*{"rename": (refactoring.renaming, DOG, CANINE), "merge": (refactoring.merging, DOG, HOUND)}[how])
    heir = CANINE if how == "rename" else HOUND
    assert "Declaration" in text_of(own, heir) and "label" in text_of(own, heir) and not text_of(own, DOG)
    assert any("The view of-bob offers the old term" in notice for notice in result.notices)
    assert "'dog' (:Dog) was" in read(client_of(world.bob), address("view-terms", other))


@pytest.mark.parametrize("how", ["rename", "merge"])
def test_a_refreshed_extract_brings_the_heir_and_repoints_its_uses(how):
    world, vet = World(), upload("vet", classes("Patient"))
    cy = person("cy", vet=Role.MANAGER)
    extracts.borrow(gate(cy), vet, world.zoo, [DOG])
    edit(cy, vet, "vet:Patient", new="SubClassOf: dog")
    add_rule(gate(cy), vet, "statement", "Patient SubClassOf dog", "yes", is_error=True)
    _, heir = world.retire(how)
    preview = borrowing_jobs.start_upgrade_preview(gate(cy), vet, "vet.zoo", None)
    assert finished(cy, preview).state == "done"
    assert finished(cy, borrowing_jobs.start_upgrade(gate(cy), preview.pk)).state == "done"
    copy = Copy.objects.get()
    assert copy.terms == [heir] and ANIMAL in text_of(copy.package, heir)
    assert heir in text_of(vet, iri("vet:Patient")) and heir in HouseRule.objects.get().subject


def test_each_table_that_holds_a_term_has_been_thought_of():
    stay = {
        "indexes, which are rebuilt from pages": "Page PageVersion Mention Name Link Trigger RankedTerm SearchText",
        "results, which are worked out again": "Inference InferredFact Flag",
        "built files, which an edit replaces": "BuiltDownload",
        "records of what was": "InferenceChange Record Minted Redirect TimelineEntry OutgoingMessage",
        "followed when they are accepted or refreshed": "Step Copy",
        "their IRI or key is no term's": "Import Ontology Receipt FormReceipt Exchange StandIn Repository",
    }
    names = {"term", "terms", "iri", "key", "event_type"}
    tables = [model for app in ("packages_app", "events_app") for model in apps.get_app_config(app).get_models()]
    holding = {model for model in tables if names & {field.name for field in model._meta.fields}}
    assert {model.__name__ for model in holding - followers().keys()} <= set(" ".join(stay.values()).split())


def test_a_query_that_was_open_during_a_rename_is_told_of_it():
    world, text = World(), "SELECT ?x {?x a :Dog}"
    save_query(gate(world.bob), world.zoo, "dogs", text, None)
    change, _ = world.retire("rename")
    with pytest.raises(EditConflict, match=f"brought into line with change {change}"):
        save_query(gate(world.bob), world.zoo, "dogs", text, None, base_version=1)
    page = words(client_of(world.bob).post(address("sparql-page", world.zoo), {"query": text}))
    assert "'dog' (:Dog) was renamed to :Canine" in page and "mistyped" not in page


def test_a_query_that_goes_back_is_answered_though_its_package_no_longer_imports_the_term():
    standing.forget()
    world = World()
    query = register(gate(world.bob), world.farm, "dogs", "dog", False)
    change, _ = world.retire("merge")
    remove_import(gate(world.ann), world.farm, world.zoo.iri)
    answers(world, query)
    undo_change(gate(world.ann), change)
    answers(world, query)
    query.refresh_from_db()
    assert DOG in query.text and query.at is not None
