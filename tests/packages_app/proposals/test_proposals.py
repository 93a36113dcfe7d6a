import io
import re

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.commit.precheck import Held
from packages_app.actions.files import file_jobs
from packages_app.actions.packages.house_rules import add_rule
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.page_edit import delete_page, save_page
from packages_app.actions.proposals import proposal_review, topics
from packages_app.actions.rankings import ranking_edit
from packages_app.actions.terms import refactoring
from packages_app.errors import CheckFailed, EditConflict, Forbidden, Invalid, Locked
from packages_app.jobs import worker
from packages_app.models import Change, Comment, Role, Step, Topic
from packages_app.reading.files.export import export
from packages_app.reading.history.history import read_change, recent_changes
from packages_app.reading.pages.scripts import read_script
from packages_app.reading.proposals.proposals import within
from packages_app.reading.rankings.rankings import iri_meant
from packages_app.storage.pages import store
from packages_app.web.common.addresses import address
from reasoner import owl
from tests.support.forms import Form
from tests.support.pages import at, client_of, read, send
from tests.support.people import words
from tests.support.wiki import classes, document, edit, finished, gate, iri, person, propose, script, upload
from tests.support.zoo import ZOO, make_zoo

pytestmark = pytest.mark.django_db


@pytest.fixture
def world():
    zoo, ann, bob = make_zoo()
    return zoo, ann, bob, person("cy", zoo=Role.CONTRIBUTOR)


def accept(user, proposal, **options):
    proposal.refresh_from_db()
    return proposal_review.accept(gate(user), proposal.pk, proposal.revision, **options).number


def page_of(proposal, user=None):
    proposal.refresh_from_db()
    worker.run_job(str(proposal.review_id))
    return read(client_of(user), address("topic", proposal.pk))


def test_a_contributors_edit_in_the_browser_becomes_a_proposal_that_stores_only_its_difference(world):
    zoo, _, _, cy = world
    before = script(cy, zoo, "zoo:Dog")
    form = Form(client_of(cy), at("edit-form", zoo, "zoo:Dog"))
    form.set("Hund", "Haushund")
    assert "Your edit is in this proposal" in form.send().text
    assert script(cy, zoo, "zoo:Dog") == before
    (step,) = Step.objects.all()
    assert ["Haushund" in step.added, "Hund" in step.removed, "\n" in step.added + step.removed] == [True, True, False]


def test_several_people_revise_browse_classify_and_export_before_it_touches_the_package(world):
    zoo, ann, bob, cy = world
    proposal = topics.start_proposal(gate(cy), zoo, "Hunters")
    hunter = 'Class: :Hunter Annotations: rdfs:label "keen hunter" EquivalentTo: eats some Animal'
    propose(cy, zoo, "zoo:Hunter", hunter, into=proposal)
    propose(bob, zoo, "zoo:Pet", "SubClassOf: 'keen hunter'", into=proposal)
    assert "new inference dog SubClassOf 'keen hunter'" in page_of(proposal)
    assert "Is a kind of keen hunter" in read(client_of(), at("term", zoo, "zoo:Pet", proposal=proposal.pk))
    assert "hunter" not in read(client_of(), at("term", zoo, "zoo:Pet"))
    offered = client_of(cy).get(address("suggest", q="keen", package="zoo", kind="class", proposal=proposal.pk))
    assert [each["label"] for each in offered.json()["terms"]] == ["keen hunter"]
    proposed = export(within(gate(), proposal), zoo).axioms
    assert owl.SubClassOf(owl.Class(iri("zoo:Pet")), owl.Class(iri("zoo:Hunter"))) in proposed

    change = read_change(gate(), accept(ann, proposal))
    assert (change.byline, change.summary, change.page_count) == ("cy, bob, accepted by ann", "Hunters", 2)
    assert set(export(gate(), zoo).axioms) == set(proposed)
    assert [each.number for each in recent_changes(gate(), author="cy")] == [change.number]
    assert "cy, bob, accepted by ann" in read(client_of(), at("authors", zoo, "zoo:Pet"))


def test_two_who_revise_one_page_at_once_lose_nothing(world):
    zoo, _, bob, cy = world
    proposal = propose(cy, zoo, "zoo:Cat", "SubClassOf: Pet")
    opened = read_script(within(gate(bob), proposal), zoo, iri("zoo:Cat"))
    propose(cy, zoo, "zoo:Cat", 'Annotations: rdfs:comment "Purrs."', into=proposal)
    text = opened.text + "\nSubClassOf: eats some Animal"
    save_page(within(gate(bob), proposal), zoo, iri("zoo:Cat"), text, opened.version)
    final = read_script(within(gate(), proposal), zoo, iri("zoo:Cat")).text
    assert all(part in final for part in ("Pet", "Purrs.", "eats some Animal"))


def test_a_merge_and_an_upload_are_gathered_too(world):
    zoo, ann, _, cy = world
    proposal = propose(cy, zoo, "zoo:Cat", "SubClassOf: eats some 'young dog'")
    inside = within(gate(cy), proposal)
    pipeline.save(inside, refactoring.merging(inside, zoo, iri("zoo:Puppy"), iri("zoo:Dog")))
    file = io.BytesIO(document("zoo", ZOO + "Declaration(Class(:Emu))"))
    preview = finished(cy, file_jobs.start_preview(inside, zoo, [("zoo.ofn", file)]))
    assert finished(cy, file_jobs.start_update(gate(cy), preview.id, None)).result["proposal"] == proposal.pk
    assert "Emu" not in str(export(gate(), zoo).axioms)
    accept(ann, proposal)
    assert "Emu" in str(export(gate(), zoo).axioms) and "eats some dog" in script(ann, zoo, "zoo:Cat")
    assert "Dog" in client_of().get(at("term", zoo, "zoo:Puppy"))["Location"]


def test_accepting_checks_again_respects_locks_and_takes_only_what_was_seen(world):
    zoo, ann, bob, cy = world
    proposal = propose(cy, zoo, "zoo:Cat", "SubClassOf: Pet")
    seen = proposal.revision
    propose(cy, zoo, "zoo:Cat", 'Annotations: rdfs:comment "Purrs."', into=proposal)
    with pytest.raises(EditConflict, match="revised since"):
        proposal_review.accept(gate(ann), proposal.pk, seen)
    edit(bob, zoo, "zoo:Pet", new="SubClassOf: Plant")
    with pytest.raises(Held, match="'Cat' could no longer have a member"):
        accept(ann, proposal)
    edit(bob, zoo, "zoo:Pet", "Plant", "Animal")
    take_lock(gate(bob), zoo, iri("zoo:Cat"))
    with pytest.raises(Locked):
        accept(ann, proposal)
    with pytest.raises(Forbidden):
        accept(cy, proposal)
    assert accept(bob, proposal) and Topic.objects.get().state == "accepted"


def test_a_stale_proposal_shows_its_clashes_and_loses_nothing(world):
    zoo, ann, bob, cy = world
    proposal = propose(cy, zoo, "zoo:Dog", "howls", "barks")
    propose(cy, zoo, "zoo:Cat", "SubClassOf: Pet", into=proposal)
    edit(bob, zoo, "zoo:Dog", "barks", "growls")
    delete_page(gate(bob), zoo, iri("zoo:Pet"), 1)
    shown = page_of(proposal, ann)
    assert all(part in shown for part in ("in a way that clashes", "growls", "howls", "has been deleted since"))
    for do, term, cause in (("drop", "zoo:Cat", "deleted since"), ("keep", "zoo:Dog", "clash")):
        with pytest.raises(EditConflict, match=cause):
            accept(ann, proposal)
        send(client_of(cy), address("topic", proposal.pk), do=do, package="zoo", term=iri(term))
    accept(ann, proposal)
    assert all(word in script(ann, zoo, "zoo:Dog") for word in ("growls", "howls"))
    assert "Pet" not in script(ann, zoo, "zoo:Cat")


def test_a_package_can_require_a_second_person(world):
    zoo, ann, bob, _ = world
    proposal_review.set_needs_approval(gate(person("boss", admin=True)), zoo, True)
    with pytest.raises(Forbidden, match="second person"):
        edit(ann, zoo, "zoo:Cat", new="SubClassOf: Pet")
    proposal = propose(ann, zoo, "zoo:Cat", "SubClassOf: Pet")
    with pytest.raises(Forbidden, match="not one of"):
        proposal_review.approve(gate(ann), proposal.pk, proposal.revision)
    proposal_review.approve(gate(bob), proposal.pk, proposal.revision)
    proposal = propose(ann, zoo, "zoo:Dog", "SubClassOf: Pet", into=proposal)
    with pytest.raises(Forbidden, match="needs the approval"):
        accept(ann, proposal)
    proposal_review.approve(gate(bob), proposal.pk, proposal.revision)
    assert accept(ann, proposal)


def test_of_many_accepted_at_once_one_that_brings_a_conflict_stays_open(world):
    zoo, ann, _, cy = world
    edits = [("zoo:Cat", "Pet"), ("zoo:Pet", "Plant"), ("zoo:Dog", "Pet")]
    made = [propose(cy, zoo, term, f"SubClassOf: {parent}") for term, parent in edits]
    told = send(client_of(ann), address("accept-many", zoo), chosen=[f"{each.pk} {each.revision}" for each in made])
    assert "2 proposals accepted" in told and f"Proposal {made[1].pk} stays open" in told


def test_a_declined_proposal_takes_no_edits_and_a_comment_can_be_about_one_axiom(world):
    zoo, ann, _, cy = world
    proposal, newest = propose(cy, zoo, "zoo:Cat", "SubClassOf: Pet"), store.newest_change()
    axiom = owl.digest(owl.SubClassOf(owl.Class(iri("zoo:Cat")), owl.Class(iri("zoo:Pet"))))
    topics.comment(gate(ann), proposal.pk, "Not *wild* cats.", axiom)
    topics.close(gate(ann), proposal.pk)
    assert "Cat SubClassOf Pet Not wild cats." in read(client_of(), address("topic", proposal.pk))
    with pytest.raises(Invalid, match="declined"):
        propose(cy, zoo, "zoo:Dog", "SubClassOf: Pet", into=proposal)
    assert store.newest_change() == newest


def test_a_house_rule_for_proposals_is_shown_and_stops_the_acceptance(world):
    zoo, ann, _, cy = world
    add_rule(gate(person("boss", admin=True)), zoo, "statement", "Cat SubClassOf Pet", "unknown", True, ["proposal"])
    proposal = propose(cy, zoo, "zoo:Cat", "SubClassOf: Pet")
    assert "A house rule forbids this. It is expected that “Cat SubClassOf Pet”" in page_of(proposal)
    with pytest.raises(CheckFailed, match="house rule"):
        accept(ann, proposal, force=True)
    assert edit(ann, zoo, "zoo:Cat", new="SubClassOf: Pet")


def test_accepting_and_reopening_keep_the_comment(world):
    zoo, ann, _, cy = world
    proposal = topics.start_proposal(gate(cy), zoo, "Pets")
    propose(cy, zoo, "zoo:Pet", 'Annotations: rdfs:comment "Kept at home."', into=proposal)
    client, path = client_of(ann), address("topic", proposal.pk)
    Form(client, path).send(do="close", text="Not yet.")
    Form(client, path).send(do="reopen", text="On second thought.")
    assert "Fine by me." in Form(client, path).send(text="Fine by me.", revision="99").fields["text"]
    Form(client, path).send(text="Fine by me.")
    assert list(Comment.objects.filter(author=ann).order_by("pk").values_list("event", "text")) == [
        ("declined", "Not yet."),
        ("reopened", "On second thought."),
        ("accepted", "Fine by me."),
    ]


def test_screens_that_leave_a_proposal_out_say_so_to_whoever_works_in_it(world):
    zoo, _, _, cy = world
    proposal, client = propose(cy, zoo, "zoo:Cat", "SubClassOf: Pet"), client_of(cy)
    send(client, address("topic", proposal.pk), do="work")
    for route in ("ask", "query", "sparql-page", "conflicts", "browse"):
        assert "leaves its edits out" in read(client, address(route, zoo))
    page = read(client, at("term", zoo, "zoo:Cat"))
    assert "shows no inferences" in page and "leaves its edits out" not in page


def test_rankings_removals_and_undos_go_to_the_proposal_that_one_works_in(world):
    zoo, ann, bob, _ = world
    change = edit(bob, zoo, "zoo:Pet", new="SubClassOf: Animal")
    proposal, client = propose(ann, zoo, "zoo:Cat", "SubClassOf: Pet"), client_of(ann)
    send(client, address("topic", proposal.pk), do="work")
    pets, cats = (iri_meant(gate(ann), zoo, f"{name} SubClassOf Animal") for name in ("Pet", "Cat"))
    for target, fields in (
        (address("rank", zoo), {"stronger": "Cat SubClassOf Animal", "weaker": "dog SubClassOf Animal"}),
        (address("conflict-choice", zoo, package="zoo", stronger=cats, axiom=pets), {}),
        (address("conflict-choice", zoo, package="zoo", axiom=cats), {}),
        (address("undo", change), {}),
    ):
        steps = Step.objects.count()
        assert client.post(target, fields)["Location"] == address("topic", proposal.pk)
        assert Step.objects.count() > steps and not Change.objects.filter(number__gt=change).exists()
    assert "saved at once" in read(client, address("move", zoo))


def test_a_proposed_ranking_says_so_when_a_rename_has_changed_its_axiom(world):
    zoo, ann, bob, _ = world
    pair = {"stronger": "Cat SubClassOf Animal", "weaker": "dog SubClassOf Animal"}
    client_of(ann).post(address("rank", zoo), pair | {"propose": ""})
    pipeline.save(gate(bob), refactoring.renaming(gate(bob), zoo, iri("zoo:Cat"), iri("zoo:Puss")))
    shown = read(client_of(bob), address("topic", Topic.objects.get().pk))
    assert "an axiom that isn’t here now is stronger than" in shown
    with pytest.raises(Invalid, match="one of its terms renamed"):
        accept(bob, Topic.objects.get())


def test_unranking_and_switching_rules_go_to_the_proposal_that_one_works_in():
    rule = """DLSafeRule(Annotation(wikint:ruleSet "set")
        Body(ClassAtom(:A Variable(<urn:x>))) Head(ClassAtom(:B Variable(<urn:x>))))"""
    park, ann = (
        upload("park", f"{classes('A', 'B', 'C')} SubClassOf(:A :C) SubClassOf(:B :C) {rule}"),
        person("ann", admin=True),
    )
    pair = {
        side: iri_meant(gate(ann), park, f"{name} SubClassOf C") for side, name in (("stronger", "A"), ("weaker", "B"))
    }
    ranking_edit.rank(gate(ann), park, **pair)
    proposal, client = propose(ann, park, "park:A", "SubClassOf: B"), client_of(ann)
    send(client, address("topic", proposal.pk), do="work")
    changes = Change.objects.count()
    for target, fields in ((address("unrank", park), pair), (address("rules", park), {"was_on": "set"})):
        steps = Step.objects.count()
        assert client.post(target, fields)["Location"] == address("topic", proposal.pk)
        assert Step.objects.count() > steps and Change.objects.count() == changes


def test_a_ranking_is_shown_by_its_axioms_unless_one_is_hidden(world):
    zoo, ann, _, cy = world
    pair = {"stronger": "Cat SubClassOf Animal", "weaker": "dog SubClassOf Animal"}
    client_of(cy).post(address("rank", zoo), pair)
    proposal = Topic.objects.get()
    pattern = r"“ ?Cat SubClassOf Animal ?” is stronger than “ ?dog SubClassOf Animal ?”"
    assert re.search(pattern, page_of(proposal, ann))
    change = accept(ann, proposal)
    assert re.search(pattern, read(client_of(), address("change", change)))
    assert re.search(pattern, client_of().get("/changes.rss").content.decode())
    edit(person("di", zoo=Role.MANAGER), zoo, "zoo:Cat", new='Annotations: wikint:visibility "private"')
    assert "Cat" not in words(client_of().get(address("change", change)))
    assert b"Cat" not in client_of().get("/changes.rss").content
