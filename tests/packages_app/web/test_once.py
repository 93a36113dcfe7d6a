"""A form that is sent twice has its effect once."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest
from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import caches
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.template.loader import get_template
from django.test import Client
from django.urls import URLResolver, get_resolver

from events_app.models import Occurrence
from packages_app.actions.proposals.topics import request_term
from packages_app.models import Admission, Comment, FormReceipt, Job, Package, Role, Token, Topic
from packages_app.web.common.addresses import address
from tests.support.events import said
from tests.support.forms import Form
from tests.support.pages import Html, client_of
from tests.support.wiki import classes, document, gate, iri, person, upload

committing = pytest.mark.django_db(transaction=True)
EVENT = said("Sighting", "kind", "event type")


@pytest.fixture
def ann(no_waiting):
    upload("zoo", classes("Dog", "Sighting") + EVENT)
    return person("ann", admin=True)


def post(form, client=None, **more):
    return (client or form.client).post(form.action, form.fields | more)


def twin(client):
    """The browser as it is before an answer has reached it."""
    other = Client(enforce_csrf_checks=True)
    other.cookies.load({name: each.value for name, each in client.cookies.items()})
    return other


def double_click(form, **more):
    """Both requests leave at the same moment. Gives each one's browser and answer."""
    barrier = Barrier(2)

    def click(client):
        barrier.wait()
        try:
            return client, post(form, client, **more)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(click, [twin(form.client), twin(form.client)]))


@committing
def test_a_double_click_has_one_effect_and_both_get_its_answer(ann):
    client = client_of(ann)
    pages = Package.objects.get().page_count
    form = Form(client, "/p/zoo/new-list")
    for browser, answer in double_click(form, labels="duck\nheron"):
        assert "notice success" in browser.get(answer["Location"]).text
    assert Package.objects.get().page_count == pages + 2

    answers = double_click(Form(client, "/request", None), title="coot")
    topic = Topic.objects.get()
    assert {answer["Location"] for _, answer in answers} == {f"/topics/{topic.pk}"}
    double_click(Form(client, f"/topics/{topic.pk}", "comment"), do="comment", text="Seconded.")
    assert Comment.objects.filter(text="Seconded.").count() == 1


@committing
def test_an_event_is_posted_once(ann, worker):
    form = Form(client_of(ann), address("post-event", "zoo", type=iri("zoo:Sighting")), None)
    assert post(form)["Location"] == post(form)["Location"] == f"/events/{Occurrence.objects.get().pk}"


@committing
def test_a_file_counts_as_content(ann):
    form = Form(client_of(ann), "/p/zoo/upload", None)
    files = [SimpleUploadedFile("zoo.ofn", document("zoo", classes(name))) for name in ("Cat", "Cat", "Cow")]
    first, second, other = (post(form, files=file)["Location"] for file in files)
    assert first == second != other and Job.objects.filter(kind="preview").count() == 2


@committing
def test_a_reload_makes_no_second_token_and_nothing_secret_is_stored(ann, settings):
    form = Form(client_of(ann), "/account/tokens", None)
    first, second = (answer.text for _, answer in double_click(form, name="laptop"))
    assert first == second and "Copy the token now" in first
    secret = re.search(r"wikint_[\w-]{40,}", first)[0].encode()
    stored = b"".join(file.read_bytes() for file in (settings.WIKINT_HOME / "cache").rglob("*") if file.is_file())
    assert b"answer:" in stored and secret not in stored
    caches["shared"].clear()
    assert "already sent" in Html(post(form, name="laptop")).text
    assert Token.objects.count() == 1
    [(key, page, state, _started, _expires)] = FormReceipt.objects.values_list()
    assert re.fullmatch("[0-9a-f]{128}", key + page) and state == "done"


@committing
def test_a_form_is_sent_again_with_other_content_after_a_refusal_or_from_a_new_page(ann):
    zoo = Package.objects.get()
    path = f"/topics/{request_term(gate(ann), zoo, 'coot', '').pk}"
    form = Form(client_of(ann), path, "comment")
    for text in ("Yes.", "Yes.", "No.", "Yes."):
        post(form, do="comment", text=text)
    post(Form(form.client, path, "comment"), do="comment", text="Yes.")
    assert [each.text for each in Comment.objects.order_by("pk")] == ["Yes.", "No.", "Yes.", "Yes."]

    assert 'role="alert"' in post(form, do="assign", assignee="bob").text
    bob = person("bob", zoo=Role.EDITOR)
    post(form, do="assign", assignee="bob")
    assert Topic.objects.get().assignee == bob


@committing
def test_a_double_click_on_sign_up_leaves_the_browser_logged_in():
    Admission.objects.create(rule=Admission.Rule.OPEN)
    form = Form(client_of(), "/sign-up", None)
    for browser, answer in double_click(form, username="cleo", password="long enough 1", again="long enough 1"):
        text = Html(browser.get(answer["Location"])).text
        assert "Your account is ready" in text and "Log out" in text
    assert User.objects.count() == 1


def _with_includes(text):
    return re.sub(r'{% include "([^"]+)"', lambda name: _with_includes(get_template(name[1]).template.source), text)


def test_every_form_that_posts_has_the_token_that_tells_its_page():
    folders = [Path(folder) for folder in settings.TEMPLATES[0]["DIRS"]]
    forms = [
        (path, form)
        for path in (path for folder in folders for path in folder.rglob("*.html"))
        for form in re.findall(r"<form\b.*?</form>|<\w+ [^<>]*hx-post[^<>]*>", path.read_text(), re.DOTALL)
        if re.search(r"method=.?post|hx-post", form, re.IGNORECASE)
    ]
    assert len(forms) > 60
    assert [path for path, form in forms if "{% csrf_token %}" not in form + _with_includes(form)] == []


def _views(patterns):
    for each in patterns:
        yield from _views(each.url_patterns) if isinstance(each, URLResolver) else [each.callback]


def test_only_the_interfaces_for_programs_polls_logins_questions_and_gits_webhook_are_left_out():
    left_out = {
        view.__module__
        for view in _views(get_resolver().url_patterns)
        if getattr(view, "csrf_exempt", False) or getattr(view, "is_repeatable", False)
    }
    others = {name for name in left_out if not name.startswith("packages_app.api.")}
    # A receipt takes the write lock, which a login or a question mustn't.
    lockless = {"accounts.login", "logins.providers", "logins.security", "questions.questions"}
    ours = {
        f"packages_app.web.{name}"
        for name in {"pages.locks", "workbench.polls", "git.links", "assistants.endpoints", *lockless}
    }
    assert others == {*ours, "allauth.mfa.base.views"}
