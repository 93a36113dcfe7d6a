"""Arguments in steps, repairs and counter-examples in the wiki: with hiding, roles, proposals, locks and imports."""

import re

import msgspec
import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.pages.locks import take_lock
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.questions.advice_jobs import start_repairs, start_why_not
from packages_app.actions.questions.question_jobs import start_ask, start_classify, start_explain
from packages_app.actions.questions.repair_apply import repairing
from packages_app.actions.terms.visibility import set_visibility
from packages_app.api import tools
from packages_app.api.methods import advice, reasoning
from packages_app.errors import Forbidden, Invalid, Locked
from packages_app.jobs import waits, worker
from packages_app.jobs.results import read_job
from packages_app.jobs.runs import Run
from packages_app.models import Membership, Package, Role, Topic
from packages_app.reading.pages.scripts import read_script
from reasoner.errors import InputError
from tests.support.pages import at, client_of, read
from tests.support.wiki import classes, edit, finished, gate, iri, person, script, upload

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]

EATS = "Declaration(ObjectProperty(:eats))"
LIONS = f"""{classes("Lion", "Cat", "Zebra", "Horse", "Animal", "Hunter")} {EATS}
    SubClassOf(Annotation(rdfs:comment "Seen.") :Lion ObjectIntersectionOf(:Cat ObjectSomeValuesFrom(:eats :Zebra)))
    SubClassOf(:Zebra :Horse) SubClassOf(:Horse :Animal)
    EquivalentClasses(:Hunter ObjectSomeValuesFrom(:eats :Animal))"""
BIRDS = f"""{classes("Bird", "Flier", "Sparrow")} SubClassOf(:Bird :Flier) SubClassOf(:Sparrow :Bird)"""
PENGUINS = f"""{classes("Penguin")} Declaration(NamedIndividual(:pingu)) ClassAssertion(:Penguin :pingu)
    SubClassOf(:Penguin birds:Bird) SubClassOf(:Penguin ObjectComplementOf(birds:Flier))"""
HUNTS = "Lion SubClassOf Hunter"


@pytest.fixture
def working(monkeypatch):
    """A method that waits for its job does the job."""
    monkeypatch.setattr(waits, "wait_for", lambda job, seconds: worker.run_job(str(job.pk)))


def page(user, job):
    finished(user, job)
    return client_of(user).get(f"/jobs/{job.pk}").text


def words(html):
    return " ".join(re.sub("<.*?>", "", html, flags=re.S).split())


def answer(user, package, statement):
    return finished(user, start_ask(gate(user), package, statement)).result.answer


def repairs(user, package, statement):
    job = start_repairs(gate(user), package, statement)
    return job, finished(user, job).result.repairs


def test_steps_unfold_without_scripts_and_grey_what_is_not_needed():
    html = page(None, start_explain(gate(), upload("zoo", LIONS), HUNTS))
    assert [words(each) for each in re.findall("<summary>(.*?)</summary>", html.partition('class="steps"')[2])] == [
        "Every Lion is a Hunter. because",
        "Every Lion eats some Animal. because",
    ]
    assert "Lion SubClassOf (not needed: Cat) and (eats some Zebra)" in words(html)


def test_no_step_gives_the_shape_of_a_hidden_axiom_away(working):
    zoo = upload(
        "zoo",
        classes("Lion", "Cat", "Zebra", "Horse", "Animal", "Hunter", "Feline")
        + EATS
        + """
        SubClassOf(:Lion :Feline) SubClassOf(:Feline ObjectIntersectionOf(:Cat ObjectSomeValuesFrom(:eats :Zebra)))
        SubClassOf(:Zebra :Horse) SubClassOf(:Horse :Animal)""",
    )
    upload(
        "vault", "SubClassOf(ObjectSomeValuesFrom(zoo:eats zoo:Animal) zoo:Hunter)", ["zoo"], Package.Readers.MEMBERS
    )
    upload("park", "", ["zoo", "vault"])
    boss = gate(person("boss", admin=True))
    assert "Every Feline eats some Animal." in [
        each.sentence for each in reasoning.explain(boss, HUNTS, "park").result.steps
    ]
    seen = [each.sentence for each in reasoning.explain(gate(), HUNTS, "park").result.steps]
    assert "a hidden axiom" in seen
    assert "Every Feline is a Cat and eats some Zebra." in seen
    assert not any("eats some Animal" in sentence for sentence in seen)

    set_visibility(boss, zoo, iri("zoo:Feline"), "private", confirmed=True)
    found = reasoning.explain(gate(), HUNTS, "park").result
    assert b"Feline" not in msgspec.json.encode(found)
    assert [each.sentence for each in found.steps].count("a hidden axiom of package zoo") == 2


@pytest.mark.parametrize("stated", ["SubClassOf(zoo:Cat zoo:Hunter)", "SubClassOf(owl:Thing zoo:Hunter)"])
def test_a_hidden_axiom_looks_the_same_whether_or_not_it_is_the_statement(working, stated):
    upload("zoo", classes("Cat", "Hunter"))
    upload("vault", stated, ["zoo"], Package.Readers.MEMBERS)
    upload("park", "", ["zoo", "vault"])
    steps = reasoning.explain(gate(), "Cat SubClassOf Hunter", "park").result.steps
    assert [each.sentence for each in steps] == ["Every Cat is a Hunter.", "a hidden axiom"]


def test_a_weakening_keeps_the_axioms_sources_and_can_be_undone():
    zoo = upload("zoo", LIONS)
    ada = person("ada", zoo=Role.EDITOR)
    before, (job, found) = script(ada, zoo, "zoo:Lion"), repairs(ada, zoo, HUNTS)
    chosen = next(each for each in found if each.amendments[0].replacement and "Lion" in each.amendments[0].stated.page)
    client, sent = client_of(ada), {"repair": chosen.number}
    preview = words(client.post(f"/jobs/{job.pk}/repair", sent | {"preview": "1"}).text)
    assert "This would no longer follow: Every Lion is a Hunter." in preview
    assert script(ada, zoo, "zoo:Lion") == before
    change = int(client.post(f"/jobs/{job.pk}/repair", sent).url.rpartition("/")[2])
    assert answer(ada, zoo, HUNTS) == "unknown"
    assert answer(ada, zoo, "Lion SubClassOf Cat") == "yes"
    assert "Seen." in script(ada, zoo, "zoo:Lion")
    with pytest.raises(Invalid, match="edited or removed in zoo since"):
        pipeline.save(gate(ada), repairing(gate(ada), job.pk, chosen.number))
    undo_change(gate(ada), change)
    assert script(ada, zoo, "zoo:Lion") == before


def test_an_inconsistency_is_ranked_where_it_is_asked_about_and_an_import_is_for_its_editors():
    upload("birds", BIRDS)
    polar = upload("polar", PENGUINS, ["birds"])
    ada = person("ada", polar=Role.EDITOR)
    job, found = repairs(ada, polar, None)
    first, foreign = found[0], next(each for each in found if each.barred)
    assert (first.amendments[0].way, first.packages, first.lost.count) == ("rank", [polar], 0)
    assert [each.name for each in foreign.barred] == ["birds"]
    with pytest.raises(Forbidden):
        pipeline.save(gate(ada), repairing(gate(ada), job.pk, foreign.number))
    pipeline.save(gate(ada), repairing(gate(ada), job.pk, first.number))
    assert [answer(ada, polar, each) for each in ("pingu Type Flier", "Sparrow SubClassOf Flier")] == ["no", "yes"]
    steps = finished(ada, start_explain(gate(ada), polar, "Sparrow SubClassOf Flier")).result.steps
    assert [step.by_default for step in steps.walk()] == [True, False, True]


def test_an_axiom_that_two_packages_state_goes_from_both():
    upload("birds", BIRDS)
    copy = upload("copy", "SubClassOf(birds:Sparrow birds:Bird)", ["birds"])
    boss = person("boss", admin=True)
    job, (repair, *_) = repairs(boss, copy, "Sparrow SubClassOf Bird")
    assert sorted(each.name for each in repair.packages) == ["birds", "copy"]
    pipeline.save(gate(boss), repairing(gate(boss), job.pk, repair.number))
    assert answer(boss, copy, "Sparrow SubClassOf Bird") == "unknown"


def test_a_contributor_proposes_and_a_lock_refuses():
    birds = upload("birds", BIRDS)
    cleo, ada, bert = person("cleo", birds=Role.CONTRIBUTOR), *(person(n, birds=Role.EDITOR) for n in ("ada", "bert"))
    job, _ = repairs(cleo, birds, "Sparrow SubClassOf Bird")
    reply = client_of(cleo).post(f"/jobs/{job.pk}/repair", {"repair": 1})
    assert reply.url.endswith(str(Topic.objects.get().pk))
    assert answer(ada, birds, "Sparrow SubClassOf Bird") == "yes"
    take_lock(gate(bert), birds, iri("birds:Sparrow"))
    job, _ = repairs(ada, birds, "Sparrow SubClassOf Bird")
    with pytest.raises(Locked):
        pipeline.save(gate(ada), repairing(gate(ada), job.pk, 1))


def test_a_preview_tells_when_a_repair_is_no_longer_enough():
    birds = upload("birds", BIRDS)
    ada = person("ada", birds=Role.EDITOR)
    job, _ = repairs(ada, birds, "Sparrow SubClassOf Flier")
    edit(ada, birds, "birds:Sparrow", new="SubClassOf: Flier and Bird")
    preview = client_of(ada).post(f"/jobs/{job.pk}/repair", {"repair": 1, "preview": "1"}).text
    assert "this is no longer enough" in preview


def test_repairs_and_counter_examples_leave_hidden_things_out_also_if_hidden_later(working):
    zoo = upload("zoo", LIONS)
    boss, asked = gate(person("boss", admin=True)), "Lion SubClassOf Animal"
    early = [start_repairs(gate(), zoo, HUNTS), start_why_not(gate(), zoo, asked)]
    assert all("Zebra" in page(None, job) for job in early)
    set_visibility(boss, zoo, iri("zoo:Zebra"), "private", confirmed=True)
    assert not any("Zebra" in client_of().get(f"/jobs/{job.pk}").text for job in early)
    assert read_job(gate(), early[0].pk).result.repairs
    found, example = advice.repairs(gate(), HUNTS, "zoo").result, advice.why_not(gate(), asked, "zoo").result
    assert found.repairs
    assert [thing.text for thing in example.things] == ["thing 1 is a Lion; but is not an Animal."]
    assert b"Zebra" not in msgspec.json.encode([found, example])


def test_programs_and_models_get_all_three(working):
    upload("zoo", LIONS)
    ada = gate(person("ada", zoo=Role.EDITOR))
    assert "  - Every Lion eats some Animal." in tools.explain(ada, "zoo", HUNTS).split("\n")
    assert "in zoo, remove “Zebra SubClassOf Horse”" in tools.find_repairs(ada, "zoo", HUNTS)
    assert tools.why_not(ada, "zoo", "Cat SubClassOf Hunter").split("\n") == [
        "Missing: Every Cat eats some Animal.",
        "A counter-example:",
        "thing 1 is a Cat; but is not a Hunter.",
    ]
    state = advice.repairs(ada, HUNTS, "zoo")
    assert advice.repair(ada, state.id, 1, dry_run=True).change is None
    assert advice.repair(ada, state.id, 1).change
    assert advice.repairs(ada, HUNTS, "zoo").result.follows is False


def test_many_missing_imports_are_told_as_one():
    ada, zoo = person("ada", admin=True), upload("zoo", LIONS, ["one", "two", "three"])
    text = page(ada, start_ask(gate(ada), zoo, HUNTS))
    assert "<summary>3 imports are missing</summary>" in text and text.count("three&gt; is missing") == 1


def test_a_relation_without_its_import_is_shown_and_typed_by_its_usual_name():
    part_of = "http://purl.obolibrary.org/obo/BFO_0000050"
    body = f"""{classes("Rod", "Cell", "Retina")} SubClassOf(:Rod :Cell)
        SubClassOf(:Cell ObjectSomeValuesFrom(<{part_of}> :Retina))"""
    ada, zoo = person("ada", admin=True), upload("zoo", body)
    assert "'part of' some Retina" in read(client_of(), at("term", zoo, "zoo:Cell"))
    assert "part of" not in script(ada, zoo, "zoo:Cell")
    job = start_explain(gate(ada), zoo, "Rod SubClassOf 'part of' some Retina")
    assert "Every Rod is part of some Retina." in page(ada, job)
    with pytest.raises(InputError, match="has part"):
        start_ask(gate(ada), zoo, "Rod SubClassOf 'has part' some Retina")


def test_an_empty_class_leads_to_its_repairs_and_a_concept_is_not_inferred_to_be_one():
    concept = "<http://www.w3.org/2004/02/skos/core#Concept>"
    body = f"""{classes("Ghost")} SubClassOf(:Ghost owl:Nothing)
        Declaration(NamedIndividual(:dogs)) ClassAssertion({concept} :dogs)"""
    ada, zoo = person("ada", admin=True), upload("zoo", body)
    finished(ada, start_classify(gate(ada), zoo))
    assert "Why? Repair…" in read(client_of(), at("term", zoo, "zoo:Ghost"))
    assert "Concept inferred" not in read(client_of(), at("term", zoo, "zoo:dogs"))


def test_the_first_repair_is_shown_while_more_are_looked_for(monkeypatch):
    zoo = upload("zoo", LIONS)
    ada = person("ada", zoo=Role.EDITOR)
    job, client, seen = start_repairs(gate(ada), zoo, HUNTS), client_of(ada), {}
    store, poll = Run.show_early, {"HX-Request": "true"}

    def look(run, first):
        assert not waits.wait_for(job, 0, early=True)
        assert "HX-Refresh" not in client.get(f"/jobs/{job.pk}", headers=poll)
        store(run, first)
        seen["waits"] = waits.wait_for(job, 0, early=True), waits.wait_for(job, 0)
        seen["page"], seen["result"] = client.get(f"/jobs/{job.pk}").text, read_job(gate(ada), job.pk).result
        seen["polls"] = ["HX-Refresh" in client.get(f"/jobs/{job.pk}{end}", headers=poll) for end in ("", "?early")]
        seen["applying"] = client.post(f"/jobs/{job.pk}/repair", {"repair": 1}).status_code

    monkeypatch.setattr(Run, "show_early", look)
    whole = page(ada, job)
    early = seen.pop("page")
    assert seen == {"waits": (True, False), "result": None, "polls": [True, False], "applying": 404}
    assert 0 < early.count('class="repair"') < whole.count('class="repair"')
    assert ("A gentler one may still be found" in early, "gentlest" in early, "Apply<" in early) == (True, False, False)
    assert ("Found so far" in whole, "The gentlest comes first" in whole) == (False, True)


def test_the_editor_argues_in_steps_from_what_is_not_saved_and_hides_as_a_job_does():
    upload("zoo", f"{LIONS} {classes('Pet')}")
    secret = f"{classes('Secret')} SubClassOf(zoo:Hunter :Secret) DisjointClasses(:Secret zoo:Pet)"
    vault = upload("vault", secret, ["zoo"], Package.Readers.MEMBERS)
    park = upload("park", "", ["zoo", "vault"])
    ada = person("ada", park=Role.EDITOR)

    def steps(user):
        client, editor = client_of(user), at("edit", park, "zoo:Lion")
        lion = read_script(gate(user), park, iri("zoo:Lion"))
        sent = {"script": f"{lion.text}\nSubClassOf: Pet", "version": lion.version or ""}
        finding = re.search('name="why" value="(emptied.*?)"', client.post(editor, sent | {"preview": ""}).text)[1]
        return client.post(editor, sent | {"why": finding}).text.partition('class="steps"')[2]

    hidden = steps(ada)
    assert "There can be no Lion. because" in words(hidden)
    assert ("a hidden axiom of" in hidden, "Secret" in hidden) == (True, False)
    Membership.objects.create(package=vault, user=ada, role=Role.EDITOR)
    whole = words(steps(ada))
    assert all(each in whole for each in ("There can be no Lion. because", "Every Lion is a Pet.", "Secret"))
