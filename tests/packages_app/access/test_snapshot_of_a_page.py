"""A term's page is read from one state of the database, and nothing of that state outlives it."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
from django.db import connection, connections
from django.test.utils import CaptureQueriesContext

from packages_app.access import snapshot
from packages_app.actions.questions.question_jobs import start_classify
from packages_app.models import Classification, Clock, Package, PageVersion, Role, key_of
from packages_app.models.prepared import Prepared, read_together
from packages_app.models.statements import one_state
from packages_app.storage.pages.store import newest_change
from packages_app.web.common.addresses import term_address
from packages_app.web.terms import terms
from tests.support.wiki import classes, edit, finished, gate, iri, person, upload


@pytest.fixture
def zoo(transactional_db):
    return upload("zoo", classes("Animal", "Secret") + "SubClassOf(:Secret :Animal)")


def elsewhere(work):
    def run():
        try:
            work()
        finally:
            connections.close_all()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(run).result(timeout=30)


def test_what_is_written_while_a_page_is_made_shows_only_on_the_next(zoo, client, monkeypatch):
    admin, read, page = person("admin", admin=True), terms.ancestry, term_address(zoo, iri("zoo:Animal"))

    def write():
        edit(
            admin,
            zoo,
            "zoo:Secret",
            new='Annotations: rdfs:label "Xyzzy", <urn:wikint:vocab#visibility> "private"',
        )

    once = cache(lambda: elsewhere(write))

    def meanwhile(*arguments):
        once()
        return read(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(terms, "ancestry", meanwhile)
        during = client.get(page).text
    assert "Secret" in during and "Xyzzy" not in during
    after = client.get(page).text
    assert "Secret" not in after and "Xyzzy" not in after


def test_a_gate_looks_again_afterwards(zoo):
    admin, visitor = person("admin", admin=True), gate()
    with one_state():
        assert not visitor.hidden(zoo.pk)
        elsewhere(lambda: edit(admin, zoo, "zoo:Secret", new='Annotations: <urn:wikint:vocab#visibility> "private"'))
        assert not visitor.hidden(zoo.pk)
    assert iri("zoo:Secret") in visitor.hidden(zoo.pk)


def test_a_query_is_sent_once_until_the_reader_itself_writes(zoo, django_assert_num_queries):
    with one_state():
        with django_assert_num_queries(1):
            first, again = newest_change(), newest_change()
        Clock.objects.update(number=first + 1)
        assert newest_change() == again + 1


_by_name = Prepared(
    lambda pk: PageVersion.objects.filter(package=pk).order_by("-sort_name").values_list("label", "declared", "key")
)
_ending = Prepared(lambda: PageVersion.objects.filter(page__iri__endswith="#Secret").values_list("page__iri"))
_classifications = Prepared(lambda pk: Classification.objects.filter(package=pk))
_names = Prepared(lambda ids: Package.objects.filter(pk__among=ids).values_list("name"))


def test_reads_that_share_statements_find_what_they_would_alone(zoo):
    Classification.objects.create(package=zoo, at=2**40, consistent=False, gaps=[{"kind": "100%"}])

    def classifications():
        return [(each.at, each.time, each.consistent, each.gaps) for each in _classifications(zoo.pk)]

    def one_after_another():
        return _names([pk for pk in [zoo.pk] if _ending()])

    reads = [lambda: _by_name(zoo.pk), classifications, lambda: _names([]), one_after_another, _ending]
    alone = [read() for read in reads]
    assert [key for _, _, key in alone[0]][:2] == [key_of(iri("zoo:Secret")), key_of(iri("zoo:Animal"))]
    assert alone[2:] == [[], [("zoo",)], [(iri("zoo:Secret"),)]]
    with one_state(), CaptureQueriesContext(connection) as sent:
        read_together(reads[0], lambda: read_together(*reads[1:]))
        assert repr([read() for read in reads]) == repr(alone)
    assert len(sent) == 2


def test_a_read_that_sends_a_statement_of_its_own_is_not_begun_again(zoo):
    with one_state(), CaptureQueriesContext(connection) as sent:
        read_together(lambda: read_together(Package.objects.count, lambda: _names([zoo.pk])), _ending)
    assert sum("COUNT" in each["sql"] for each in sent) == 1


def test_the_first_view_of_a_term_takes_at_most_15_statements(transactional_db, client):
    """With every usual section, an import, and the session, BEGIN and COMMIT counted in."""
    upload("top", classes("Thing", "Food") + "Declaration(ObjectProperty(:eats))")
    body = """SubClassOf(:Animal top:Thing) SubClassOf(:Animal ObjectSomeValuesFrom(top:eats top:Food))
        SubClassOf(:Dog :Animal) SubClassOf(:Cat :Animal) SubClassOf(:Puppy :Dog) DisjointClasses(:Cat :Dog)
        EquivalentClasses(:Eater ObjectSomeValuesFrom(top:eats top:Food)) SubClassOf(:Dog :Pet)
        EquivalentClasses(:Tame ObjectIntersectionOf(:Animal :Pet))"""
    zoo = upload("zoo", classes("Animal", "Dog", "Cat", "Puppy", "Eater", "Pet", "Tame") + body, ["top"])
    editor = person("editor", zoo=Role.EDITOR)
    finished(editor, start_classify(gate(editor), zoo))
    client.get(term_address(zoo, iri("zoo:Cat")))
    for user in (None, editor):
        if user:
            client.force_login(user)
        with CaptureQueriesContext(connection) as sent:
            page = client.get(term_address(zoo, iri("zoo:Dog"))).text
        assert all(part in page for part in ("Tame", "Puppy", "Inherits", "What refers to it", 'id="children"'))
        assert len(sent) <= 15
    # As if another process had saved: this one has yet to learn of it.
    edit(editor, zoo, "zoo:Cat", new='Annotations: rdfs:comment "Purrs."')
    snapshot._cached.popitem()
    with CaptureQueriesContext(connection) as sent:
        assert "Puppy" in client.get(term_address(zoo, iri("zoo:Dog"))).text
    assert len(sent) <= 15
