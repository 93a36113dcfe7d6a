import importlib
import re
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from packages_app.actions.commit import precheck, recheck
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.flags import leave_unchecked
from packages_app.actions.questions.question_jobs import start_ask, start_explain, start_query
from packages_app.actions.rankings.conflict_resolve import start_survey
from packages_app.actions.rankings.policies import set_policies, start_settling
from packages_app.actions.rankings.ranking_edit import rank, ranking_by_iris, unrank
from packages_app.actions.rankings.remedies import remedies_for
from packages_app.api import checks, tools
from packages_app.api.methods import rankings as rpc
from packages_app.api.methods import reasoning
from packages_app.content.axiom_ids import axiom_iri
from packages_app.content.home_pages import subject_of
from packages_app.jobs import worker
from packages_app.models import Change, Flag, Job, Role, key_of
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.inferences.parents import classification_now, inferences_of
from packages_app.reasoning.rankings import conflicts
from packages_app.web.common.addresses import address
from reasoner.limits import Limits
from tests.generators.textbook import declarations, functional, statements
from tests.support.pages import at, client_of, read
from tests.support.wiki import finished, gate, iri, labels, person, upload
from tests.support.writes import apply, save

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]

BIRDS = (
    "Bird SubClassOf Flier; Penguin SubClassOf not Flier; Penguin SubClassOf Bird; Penguin SubClassOf Swimmer; "
    "Ostrich SubClassOf Bird; opus Type Bird; olly Type Ostrich"
)
GROUNDED = "Ostrich SubClassOf not Flier"
FLY, PENGUINS_DONT, OSTRICHES_DONT = map(axiom_iri, [*statements(BIRDS)[:2], *statements(GROUNDED)])


def make_zoo(more=""):
    zoo, ada = upload("zoo", functional([*declarations(BIRDS), *statements(BIRDS)]) + more), person("ada", admin=True)
    rank(gate(ada), zoo, PENGUINS_DONT, FLY)
    return ada, zoo


def adding(zoo, text):
    return [PageEdit(zoo, subject_of(each), add=[each]) for each in statements(text)]


def with_ostrich(more=""):
    ada, zoo = make_zoo(more)
    save(gate(ada), adding(zoo, GROUNDED), "", force=True)
    return ada, zoo


def page_of(user, job):
    finished(user, job)
    return read(client_of(user), f"/jobs/{job.pk}")


@pytest.fixture
def at_once(monkeypatch):
    """Whoever waits for a job does it."""
    monkeypatch.setattr("packages_app.jobs.waits.wait_for", lambda job, seconds: worker.run_job(str(job.pk)) or True)


@pytest.mark.parametrize(("text", "who"), [(GROUNDED, "Ostrich"), ("opus Type not Flier", "opus")])
def test_a_save_that_brings_one_is_held_and_its_ranking_lets_it_through(text, who):
    ada, zoo = make_zoo()
    edits = adding(zoo, text)
    assert (
        f"'{who}' would be an unranked exception"
        in checks.check_of(gate(ada), precheck.check(gate(ada), edits), []).conflict
    )
    with pytest.raises(precheck.Held, match=f"'{who}' would be an unranked exception.*Bird SubClassOf Flier") as held:
        save(gate(ada), edits, "")
    assert not held.value.check.conflicting.gained
    first = remedies_for(gate(ada), held.value)[0]
    assert (first.stronger.line, first.weaker.iri) == (edits[0].add[0], FLY)
    assert save(gate(ada), [*edits, ranking_by_iris(zoo, first.stronger.iri, FLY)], "")
    with pytest.raises(precheck.Held, match="unranked exception"):
        unrank(gate(ada), zoo, first.stronger.iri, FLY)


def test_one_that_is_there_already_holds_no_other_save():
    ada, zoo = with_ostrich()
    assert save(gate(ada), adding(zoo, "Ostrich SubClassOf Swimmer"), "")


def test_saving_anyway_flags_the_page_until_a_policy_ranks_it():
    ada, zoo = with_ostrich()
    client, page = client_of(ada), at("term", zoo, "zoo:Ostrich")
    assert re.search(r"saved despite a conflict: \S*Ostrich is an unranked exception", read(client, page))
    finished(ada, start_survey(gate(ada), zoo))
    assert "This is an unranked exception" in read(client, at("term", zoo, "zoo:olly"))
    assert re.search(r"Ostrich is an unranked exception .* It also affects \S*olly", read(client, "/p/zoo/conflicts"))
    (conflict,) = rpc.list_conflicts(gate(), "zoo").conflicts
    assert (conflict.kind, conflict.term) == ("unranked", iri("zoo:Ostrich"))
    assert (conflict.remedies[0].stronger, conflict.remedies[0].weaker) == (OSTRICHES_DONT, FLY)
    set_policies(gate(ada), zoo, ["specific"])
    result = finished(ada, start_settling(gate(ada), zoo)).result
    assert (len(result["changes"]), result["open"]) == (1, 0)
    finished(ada, start_survey(gate(ada), zoo))
    assert "unranked" not in read(client, page)


@pytest.mark.parametrize(("text", "who"), [(GROUNDED, "Ostrich"), ("opus Type not Flier", "opus")])
def test_the_overview_names_it_until_it_is_ranked(text, who):
    ada, zoo = make_zoo()
    classification_now(gate(ada), zoo, Limits())
    save(gate(ada), adding(zoo, text), "", force=True)
    classification_now(gate(ada), zoo, Limits())
    for path in (address("package", zoo), address("reasoner", zoo)):
        page = read(client_of(), path)
        assert re.search(rf"unranked exception.* Resolve the conflicts (\S+ )?\S*{who}", page)
        assert "no contradiction" not in page
    rank(gate(ada), zoo, axiom_iri(statements(text)[0]), FLY)
    classification_now(gate(ada), zoo, Limits())
    assert "There is no contradiction" in read(client_of(), address("package", zoo))


def test_the_flag_goes_by_itself_when_an_automatic_policy_ranks_it():
    ada, zoo = make_zoo()
    set_policies(gate(ada), zoo, ["specific"], automatic=True)
    save(gate(ada), adding(zoo, GROUNDED), "", force=True)
    assert Flag.objects.filter(settled=None).exists()
    while job := Job.objects.filter(state=Job.State.QUEUED).first():
        worker.run_job(str(job.pk))
    assert not Flag.objects.filter(settled=None).exists()
    assert "despite a conflict" not in read(client_of(ada), at("term", zoo, "zoo:Ostrich"))


def test_a_classification_shows_whether_the_flag_still_stands():
    ada, zoo = with_ostrich()
    client, page = client_of(ada), at("term", zoo, "zoo:Ostrich")
    classification_now(gate(ada), zoo, Limits())
    assert "despite a conflict" in read(client, page)
    rank(gate(ada), zoo, OSTRICHES_DONT, FLY)
    classification_now(gate(ada), zoo, Limits())
    assert "despite a conflict" not in read(client, page)


def test_the_check_in_the_background_finds_one_and_sees_it_go():
    ada, zoo = make_zoo()
    number = apply(gate(ada), adding(zoo, GROUNDED), "")
    leave_unchecked(
        gate(ada), Change.objects.get(number=number), [(zoo.pk, key_of(iri("zoo:Ostrich")))], number - 1, ""
    )
    recheck.recheck(zoo, Limits, lambda number: None)
    flags = Flag.objects.filter(change__number=number, settled=None)
    assert list(flags.values_list("state", "term", "unranked")) == [("conflict", iri("zoo:Ostrich"), True)]
    rank(gate(ada), zoo, OSTRICHES_DONT, FLY)
    recheck.recheck(zoo, Limits, lambda number: None)
    assert not flags.exists()


@pytest.mark.parametrize("classified_before", [True, False])
def test_it_is_neither_shown_nor_released_as_a_parent_or_type(classified_before):
    ada, zoo = make_zoo()
    if classified_before:
        classification_now(gate(ada), zoo, Limits())
    save(gate(ada), adding(zoo, GROUNDED), "", force=True)
    stored = classification_now(gate(ada), zoo, Limits())
    assert inferences_of(stored).parents[iri("zoo:Ostrich")] == [iri("zoo:Bird")]
    assert labels(inferences.inferred(gate(), zoo, iri("zoo:olly")).types) == ["Ostrich"]
    assert not inferences.inferred_level(gate(), zoo, iri("zoo:Penguin"))
    query = page_of(ada, start_query(gate(ada), zoo, "Swimmer"))
    assert "Something that follows is left out here" in query and "olly" not in query


def test_an_answer_names_it_everywhere(at_once):
    ada, zoo = with_ostrich()
    statement = "olly Type Swimmer"
    for start in (start_ask, start_explain):
        text = page_of(ada, start(gate(ada), zoo, statement))
        assert re.search(r"rests on an unranked exception.* \S*Ostrich contradicts \S*Bird SubClassOf", text)
        assert "follows strictly" not in text
    verdict = reasoning.ask(gate(ada), statement, "zoo")
    assert (verdict.answer, [each.term for each in verdict.unranked]) == ("yes", [iri("zoo:Ostrich")])
    assert not reasoning.ask(gate(ada), "olly Type Bird", "zoo").unranked
    for tool, text in [(tools.ask, statement), (tools.explain, statement), (tools.query_classes, "Swimmer")]:
        assert "unranked exception, and is probably not meant: Ostrich contradicts" in tool(gate(ada), "zoo", text)


@pytest.mark.parametrize("hidden", ["Ostrich", "Penguin"])
def test_no_hidden_term_shows_through_it(hidden, at_once):
    _, zoo = with_ostrich(f'AnnotationAssertion(wikint:visibility :{hidden} "private")')
    olga = person("olga")
    client = client_of(olga)
    texts = [page_of(olga, start(gate(olga), zoo, "olly Type Swimmer")) for start in (start_ask, start_explain)]
    texts += [tools.ask(gate(olga), "zoo", "olly Type Swimmer"), repr(rpc.list_conflicts(gate(olga), "zoo"))]
    texts += [read(client, "/p/zoo/conflicts"), repr(reasoning.ask(gate(olga), "olly Type Swimmer", "zoo"))]
    assert all("unranked" in text for text in texts)
    texts += [page_of(olga, start_query(gate(olga), zoo, "Swimmer")), read(client, at("term", zoo, "zoo:olly"))]
    classification_now(gate(olga), zoo, Limits())
    texts.append(read(client, address("package", zoo)))
    assert not any(hidden in text for text in texts)


def test_a_hidden_one_holds_a_save_without_being_named():
    _, zoo = make_zoo('AnnotationAssertion(wikint:visibility :Ostrich "private") SubClassOf(:Ostrich :Tall)')
    own = upload("own", "", ["zoo"])
    olga = person("olga", own=Role.EDITOR)
    apply(
        gate(person("root", admin=True)), [PageEdit(zoo, iri("zoo:olly"), remove=statements("olly Type Ostrich"))], ""
    )
    with pytest.raises(precheck.Held, match="a term that is hidden from you would be an unranked") as held:
        save(gate(olga), adding(own, "Tall SubClassOf not Flier"), "")
    assert "Ostrich" not in str(held.value) and not remedies_for(gate(olga), held.value)


def test_what_an_earlier_release_worked_out_from_rankings_or_constraints_is_worked_out_anew():
    ada, zoo = make_zoo()
    plain = upload("plain", "SubClassOf(:A :B)")
    limit = 'AnnotationAssertion(wikint:constraint :Bus "count(seat) <= 5")'
    bus = upload("bus", f"Declaration(Class(:Bus)) Declaration(ObjectProperty(:seat)) {limit}")
    for package in (zoo, plain, bus):
        classification_now(gate(ada), package, Limits())
    finished(ada, start_survey(gate(ada), zoo))
    migration = importlib.import_module("packages_app.migrations.0016_unranked_exceptions")
    migration.outdate(apps, SimpleNamespace(connection=connection))
    assert [inferences.status(gate(), each).current for each in (zoo, plain, bus)] == [False, True, False]
    assert conflicts.current_survey(gate(), zoo) is None
    classification_now(gate(ada), zoo, Limits())
    assert inferences.status(gate(), zoo).current
