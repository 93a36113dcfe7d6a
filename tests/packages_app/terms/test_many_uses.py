"""A term with many uses is renamed, merged, deprecated or deleted by a job."""

import re
from html import unescape

import pytest
from django.db import transaction

from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.commit import pipeline, precheck
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.terms import refactoring_jobs
from packages_app.actions.terms.refactoring_jobs import Refactoring, needs_job, plan_of, start_refactoring
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import NotFound
from packages_app.jobs import worker
from packages_app.jobs.lifecycle import cancel_job
from packages_app.jobs.results import read_job
from packages_app.models import Job, Package, Role, Topic
from packages_app.storage.pages import store
from packages_app.web.terms import refactoring as screens
from tests.packages_app.terms.test_reworking import all_pages
from tests.support.calls import result
from tests.support.pages import at, client_of
from tests.support.wiki import classes, edit, finished, gate, iri, person, script, upload

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]
DOG, HOUND, CAT, NEW = (iri(f"zoo:{name}") for name in ("Dog", "Hound", "Cat", "Canine"))
BREEDS = [f"Breed{number}" for number in range(6)]
ZOO = f"""{classes("Dog", "Hound", "Cat", "Barks", "Purrs", "Late", *BREEDS)} DisjointClasses(:Barks :Purrs)
SubClassOf(:Breed0 :Barks) SubClassOf(:Cat :Purrs) {" ".join(f"SubClassOf(:{name} :Dog)" for name in BREEDS)}"""
RENAME = Refactoring("rename", DOG, NEW)


@pytest.fixture
def world(monkeypatch):
    monkeypatch.setattr(refactoring_jobs, "MOST_PAGES_AT_ONCE", 5)
    return upload("zoo", ZOO), person("ann", zoo=Role.EDITOR)


def through_job(client, path, **fields):
    """The job's page once it has ended."""
    address = client.post(path, fields)["Location"]
    assert "Waiting for a worker" in client.get(address).text
    worker.run_job(address.rpartition("/")[2])
    return client.get(address).text


def send_again(client, page, **choice):
    path, form = re.search(r'<form method="post" action="(/p/[^"]+)">(.*?)</form>', page, re.DOTALL).groups()
    fields = re.findall(r'<input type="(?:hidden|radio)" name="([^"]+)"(?: value="([^"]*)")?', form)
    return through_job(client, unescape(path), **{name: unescape(value) for name, value in fields}, **choice)


@pytest.mark.parametrize(
    ("wanted", "fields"),
    [
        (RENAME, {"new": NEW}),
        (Refactoring("merge", DOG, HOUND), {"into": "Hound"}),
        (Refactoring("deprecate", DOG, HOUND), {"replacement": "Hound"}),
        (Refactoring("delete", DOG), {"uses": "on"}),
    ],
)
def test_the_job_writes_what_a_request_would_once_and_as_one_change(world, wanted, fields):
    (zoo, ann), before, newest = world, all_pages(), store.newest_change()
    with transaction.atomic():
        pipeline.save(gate(ann), plan_of(gate(ann), zoo, wanted))
        expected = all_pages()
        transaction.set_rollback(True)
    client = client_of(ann)
    checked = through_job(client, at(wanted.action, zoo, "zoo:Dog"), check_all="", **fields)
    assert "It brings no conflict" in checked and all_pages() == before
    assert f">change {newest + 1}</a>" in send_again(client, checked)
    worker.run_job(str(Job.objects.filter(kind="refactor").latest("created").pk))
    assert all_pages() == expected != before and store.newest_change() == newest + 1
    undo_change(gate(ann), newest + 1)
    assert all_pages() == before


def test_the_preview_shows_the_first_pages_and_hidden_uses_dont_count(world, monkeypatch):
    zoo, ann = world
    monkeypatch.setattr(screens, "MOST_PAGES_PREVIEWED", 2)
    page = client_of(ann).post(at("merge", zoo, "zoo:Dog"), {"into": "Hound", "preview": ""}).text
    assert "Check it all without saving" in page and "Breed0" in page and "Breed5" not in page
    assert not Job.objects.filter(kind="refactor").exists()
    assert needs_job(gate(ann), zoo, RENAME) and not needs_job(gate(ann), zoo, Refactoring("deprecate", DOG))
    farm = upload("farm", classes("Cow"))
    upload("inner", " ".join(f"SubClassOf(:{name} farm:Cow)" for name in BREEDS), ["farm"], Package.Readers.MEMBERS)
    assert not needs_job(gate(person("bob", farm=Role.EDITOR)), farm, Refactoring("delete", iri("farm:Cow")))


@pytest.mark.parametrize("way_out", ["force", "rank"])
def test_a_conflict_holds_it_until_it_is_ranked_or_saved_anyway(world, way_out):
    (zoo, ann), before = world, all_pages()
    page = through_job(client := client_of(ann), at("merge", zoo, "zoo:Dog"), into="Cat")
    assert "could no longer have a member" in page and all_pages() == before
    assert "Saved as" in send_again(client, page, **{way_out: ""}) and "Cat" in script(ann, zoo, "zoo:Breed1")
    assert any("strongerThan" in text for text in all_pages().values()) == (way_out == "rank")


def test_the_job_has_its_own_time_for_the_check(world, settings):
    (zoo, ann), settings.WIKINT_CHECK_SECONDS = world, 0
    told = finished(ann, start_refactoring(gate(ann), zoo, Refactoring("merge", DOG, CAT))).result
    assert told.conflict and not told.change


def test_it_tells_if_even_that_time_was_too_short(world, settings):
    (zoo, ann), settings.WIKINT_JOB_SECONDS = world, 0
    assert "saved but unchecked" in through_job(client_of(ann), at("merge", zoo, "zoo:Dog"), into="Cat")


def test_a_replacement_is_borrowed_in_the_same_change(world):
    zoo, ann = world
    upload("wild", classes("Wolf"))
    fields, newest = {"replacement": f"<{iri('wild:Wolf')}>", "borrow": "wild"}, store.newest_change()
    checked = through_job(client := client_of(ann), at("deprecate", zoo, "zoo:Dog"), check_all="", **fields)
    assert f">change {newest + 1}</a>" in send_again(client, checked)
    assert gate(ann).package("zoo.wild") and iri("wild:Wolf") in all_pages()[zoo.pk, iri("zoo:Breed5")]


def test_a_contributors_job_makes_one_proposal(world):
    zoo, before = world[0], all_pages()
    page = through_job(client_of(person("cy", zoo=Role.CONTRIBUTOR)), at("rename", zoo, "zoo:Dog"), new=NEW)
    assert f">proposal {Topic.objects.get().pk}</a>" in page and all_pages() == before


def test_a_use_that_is_added_while_it_writes_is_taken_along(world, monkeypatch):
    zoo, ann = world
    monkeypatch.setattr(pipeline.indexes, "BATCH", 3)
    draft = pipeline.writer._Run._begin

    def with_a_late_use(run, summary):
        monkeypatch.setattr(pipeline.writer._Run, "_begin", draft)
        edit(ann, zoo, "zoo:Late", new="SubClassOf: Dog")
        return draft(run, summary)

    monkeypatch.setattr(pipeline.writer._Run, "_begin", with_a_late_use)
    assert finished(ann, start_refactoring(gate(ann), zoo, RENAME)).result.change
    assert NEW in all_pages()[zoo.pk, iri("zoo:Late")] and not any(DOG in text for text in all_pages().values())


@pytest.mark.parametrize(("action", "other"), [("rename", NEW), ("merge", HOUND)])
def test_the_title_has_the_label_that_the_term_had_before(world, action, other):
    zoo, ann = world
    edit(ann, zoo, "zoo:Dog", new='Annotations: rdfs:label "tame dog"')
    job = finished(ann, start_refactoring(gate(ann), zoo, Refactoring(action, DOG, other, stub=True)))
    assert "obsolete tame dog" in all_pages()[zoo.pk, DOG] and job.question == "'tame dog'"


def test_a_job_that_is_cancelled_midway_changes_nothing(world, monkeypatch):
    (zoo, ann), before = world, all_pages()
    job = start_refactoring(gate(ann), zoo, RENAME)
    monkeypatch.setattr(precheck, "cautions", lambda *_: cancel_job(gate(ann), job.pk) or [])
    assert finished(ann, job).state == "cancelled" and all_pages() == before


def test_the_job_is_hidden_with_its_terms_and_so_are_its_words(world):
    zoo, ann = world
    held = finished(ann, start_refactoring(gate(ann), zoo, Refactoring("merge", DOG, CAT)))
    zoo.memberships.all().delete()
    set_visibility(gate(boss := person("boss", admin=True)), zoo, iri("zoo:Barks"), "private", True)
    assert "Barks" in held.result.conflict and "Barks" not in str(read_job(gate(ann), held.id).result)
    set_visibility(gate(boss), zoo, CAT, "private", True)
    with pytest.raises(NotFound):
        read_job(gate(ann), held.id)


def test_programs_get_a_job_only_if_they_ask_for_one(world, client):
    token = create_token(gate(world[1]), world[1])
    assert result(client, "term.rename", token, package="zoo", term=DOG, iri=NEW)["change"]
    job = result(client, "term.rename", token, package="zoo", term=NEW, iri=DOG, background=True)["job"]
    worker.run_job(job)
    assert result(client, "job.get", token, job=job)["result"]["change"] == store.newest_change()
