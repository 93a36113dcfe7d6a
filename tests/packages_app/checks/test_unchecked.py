"""Checks that don't finish: in the request, and then in the background."""

import pytest
from django.test import override_settings

from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.commit import flags, pipeline, recheck
from packages_app.actions.commit.precheck import Held
from packages_app.actions.packages.package_edit import add_import
from packages_app.actions.pages.page_edit import save_page
from packages_app.jobs import worker as jobs_worker
from packages_app.models import Flag, Job, Role
from packages_app.reading.pages.scripts import read_script
from packages_app.reasoning.checks.flags import states_of
from packages_app.reasoning.loading.loader import Loader
from packages_app.web.common.addresses import address
from reasoner.errors import OutOfMemory
from tests.support.calls import call, post, reason, request, result
from tests.support.pages import at, client_of, read, send
from tests.support.wiki import classes, document, edit, gate, iri, person, propose, upload
from tests.support.zoo import ZOO, make_zoo

pytestmark = pytest.mark.django_db
NO_TIME = override_settings(WIKINT_CHECK_SECONDS=0)
NOTICE = "is saved but unchecked, since its check stopped when it ran out of time"


def finish_checks():
    while job := Job.objects.filter(kind=flags.JOB, state=Job.State.QUEUED).first():
        jobs_worker.run_job(str(job.pk))


def states(*numbers):
    return [states_of(gate(), numbers).get(number) for number in numbers]


def add(user, package, term, line):
    page = read_script(gate(user), package, iri(term))
    return save_page(gate(user), package, iri(term), f"{page.text}\n{line}", page.version).version


@pytest.fixture
def large(monkeypatch):
    """A package with too much below Process to compare piece by piece, and no room to load all of it."""

    def no_room(*_, **__):
        raise OutOfMemory("the memory limit of 100 MB was reached")

    kinds = " ".join(f"SubClassOf(:Kind{n} :Process)" for n in range(520))
    top = "SubClassOf(:Process :Event) DisjointClasses(:Event :Function) SubClassOf(:Kind0 :Slow)"
    top += "DisjointClasses(:Slow :Quick)"
    package = upload("bio", classes("Process", "Event", "Function", "Slow", "Fast", "Quick") + top + kinds)
    monkeypatch.setattr(Loader, "everything", no_room)
    return package, person("ann", bio=Role.EDITOR)


@pytest.mark.parametrize(
    ("line", "empty"), [("SubClassOf: Function", "Process"), ("SubClassOf: Quick", "Kind0")], ids=["own", "below"]
)
def test_an_empty_class_is_found_even_if_the_rest_cannot_be_listed(large, line, empty):
    bio, ann = large
    with pytest.raises(Held, match=f"'{empty}' could no longer have a member, and there may be more. Because"):
        add(ann, bio, "bio:Process", line)


def test_an_empty_class_in_an_importer_is_found_too(large):
    bio, ann = large
    upload("lab", "DisjointClasses(bio:Event bio:Fast)", ["bio"])
    with pytest.raises(Held, match="In lab, 'Process' could no longer"):
        add(ann, bio, "bio:Process", "SubClassOf: Fast")


def test_a_class_that_was_empty_before_holds_nothing_and_a_worker_at_its_limit_says_so(large):
    bio, ann = large
    forced = edit(ann, bio, "bio:Process", new="SubClassOf: Function")
    later = add(ann, bio, "bio:Process", "SubClassOf: Fast")
    assert "since its check stopped when it reached its memory limit" in read(client_of(), address("change", later))
    small = add(ann, bio, "bio:Kind1", "SubClassOf: Slow")
    finish_checks()
    assert states(forced, later, small) == ["forced", "failed", None]
    page = read(client_of(), at("term", bio, "bio:Process"))
    assert "in the background stopped when it reached its memory limit" in page
    assert "is finishing" not in page


def test_a_worker_at_its_limit_still_flags_the_empty_class(large):
    bio, ann = large
    with NO_TIME:
        number = add(ann, bio, "bio:Process", "SubClassOf: Function")
    finish_checks()
    assert states(number) == ["conflict"]


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        (
            "page.save",
            {"term": iri("zoo:Fox"), "script": f"Class: <{iri('zoo:Fox')}>\nSubClassOf: Pet", "base_version": None},
        ),
        ("change.apply", {"add": ["Cat SubClassOf Pet"]}),
        ("axiom.add", {"axiom": "Cat SubClassOf Plant"}),
        ("axiom.remove", {"axiom": "Cat SubClassOf Animal"}),
        ("term.create", {"label": "fox", "parent": "Animal"}),
        ("term.delete", {"term": "Cat"}),
    ],
)
def test_a_program_is_told(client, method, parameters):
    _, ann, _ = make_zoo()
    with NO_TIME:
        reply = result(client, method, create_token(gate(ann), ann), package="zoo", **parameters)
    assert NOTICE in reply["unchecked"]
    assert reply["warnings"] == [reply["unchecked"]]
    status = result(client, "change.status", change=reply.get("change") or reply["version"])
    assert status == {"state": "unchecked", "reason": "its check stopped when it ran out of time"}


def test_a_checked_save_has_no_notice(client):
    _, ann, _ = make_zoo()
    reply = result(client, "axiom.add", create_token(gate(ann), ann), package="zoo", axiom="Cat SubClassOf Pet")
    assert (reply["unchecked"], reply["warnings"]) == (None, [])
    assert result(client, "change.status", change=reply["change"])["state"] is None


@NO_TIME
def test_reviewers_and_agents_are_told(client):
    zoo, ann, bob = make_zoo()
    token, proposal = create_token(gate(ann), ann), propose(bob, zoo, "zoo:Cat", "SubClassOf: Pet")
    proposal.refresh_from_db()
    assert (
        NOTICE
        in result(client, "proposal.accept", token, proposal=proposal.pk, revision=proposal.revision)["unchecked"]
    )
    other = propose(bob, zoo, "zoo:Dog", "SubClassOf: Pet")
    other.refresh_from_db()
    accepted = result(client, "proposal.accept_many", token, proposals=[[other.pk, other.revision]])
    assert NOTICE in accepted["unchecked"][str(other.pk)]
    arguments = {"package": "zoo", "add": ["Cat SubClassOf Plant"]}
    reply = post(client, request("tools/call", name="check_change", arguments=arguments), token, "/mcp").json()
    text = reply["result"]["content"][0]["text"]
    assert text.startswith("Unchecked") and "it ran out of time" in text


@NO_TIME
def test_the_next_screen_tells():
    zoo, ann, _ = make_zoo()
    client, page = client_of(ann), read_script(gate(ann), zoo, iri("zoo:Cat"))
    fields = {"script": f"{page.text}\nSubClassOf: Pet", "version": page.version}
    assert "The check stopped when it ran out of time" in send(client, at("edit", zoo, "zoo:Cat"), preview="", **fields)
    assert NOTICE in send(client, at("edit", zoo, "zoo:Cat"), **fields)
    assert NOTICE in send(client, address("undo", Flag.objects.get().change.number))
    assert NOTICE in send(client, address("new-list", zoo), parent="Animal", labels="Fox")


def test_a_new_import_tells_of_the_conflict_that_it_brings():
    zoo, ann, _ = make_zoo()
    other, inside = upload("farm", "SubClassOf(zoo:Cat zoo:Plant)", uses=["zoo"]), gate(ann)
    saved = add_import(inside, zoo, other)
    assert saved.unchecked is None and "'Cat' could no longer have a member" in saved.notices[0]
    finish_checks()
    assert states(saved.change) == ["conflict"]


def test_a_large_newer_file_is_checked_afterwards(client, worker, monkeypatch):
    monkeypatch.setattr(pipeline, "MOST_PAGES_CHECKED_FIRST", 0)
    _, ann, _ = make_zoo()
    token, text = create_token(gate(ann), ann), document("zoo", ZOO + "SubClassOf(:Cat :Plant)").decode()
    preview = result(client, "file.preview", token, package="zoo", files=[{"name": "zoo.ofn", "text": text}])
    done = result(client, "file.update", token, preview=preview["id"])["result"]
    assert "too large to be checked before it is saved" in done["unchecked"]
    assert result(client, "change.status", change=done["change"])["state"] == "conflict"


@pytest.mark.parametrize("failure", ["fault", "lost worker"])
def test_a_check_that_fails_blocks_no_later_one_and_can_be_repeated(client, monkeypatch, failure):
    zoo, ann, _ = make_zoo()
    with NO_TIME:
        first, second = add(ann, zoo, "zoo:Dog", "SubClassOf: Pet"), add(ann, zoo, "zoo:Cat", "SubClassOf: Plant")
    if failure == "fault":
        undoing = recheck._undoing
        monkeypatch.setattr(recheck, "_undoing", lambda it, graph: 1 / 0 if it.number == first else undoing(it, graph))
    else:
        Job.objects.filter(kind=flags.JOB).update(attempts=jobs_worker.MAX_ATTEMPTS)
    finish_checks()
    assert states(first, second) == ["failed", "conflict"]

    monkeypatch.undo()
    rita = person("rita", zoo=Role.READER)
    assert reason(call(client, "change.recheck", create_token(gate(rita), rita), change=first)) == "forbidden"
    assert "Check again" in read(client_of(ann), address("change", first))
    assert "is finishing its check" in send(client_of(ann), address("check-again", first))
    finish_checks()
    assert states(first) == [None]


def test_an_unchecked_change_without_a_job_gets_one():
    zoo, ann, _ = make_zoo()
    with NO_TIME:
        number = add(ann, zoo, "zoo:Dog", "SubClassOf: Pet")
    Job.objects.update(state=Job.State.FAILED)
    recheck.resume()
    finish_checks()
    assert states(number) == [None]
