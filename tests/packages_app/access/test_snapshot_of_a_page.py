"""A term's page is read from one state of the database, and nothing of that state outlives it."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connections

from packages_app.models import Clock
from packages_app.models.statements import one_state
from packages_app.storage.pages.store import newest_change
from packages_app.web.common.addresses import term_address
from packages_app.web.terms import terms
from tests.support.wiki import classes, edit, gate, iri, person, upload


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

    def meanwhile(*arguments):
        elsewhere(write)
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
