"""A gate is never stale, whoever writes and however, and the site is loaded once for each generation."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from urllib.parse import quote

import pytest
from django.contrib.auth.models import Group, User
from django.db import connection, connections, transaction
from django.test.utils import CaptureQueriesContext

from packages_app.access import snapshot
from packages_app.access.gate import Gate
from packages_app.access.graph import PackageGraph
from packages_app.access.viewer import Viewer
from packages_app.actions.commit import indexes, staging
from packages_app.actions.pages.page_edit import save_page
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import (
    Agent,
    Import,
    Membership,
    Package,
    PageVersion,
    RankedTerm,
    Role,
    Token,
    generation,
    key_of,
)
from packages_app.reading.pages.scripts import read_script
from packages_app.storage.write_lock import write_lock
from packages_app.web.common.addresses import term_address
from tests.support.site import Site
from tests.support.wiki import classes, document, edit, gate, iri, person, propose, upload

DOG, SECRET = iri("zoo:Dog"), iri("zoo:Secret")
HIDE = 'AnnotationAssertion(wikint:visibility :Secret "private")'


@pytest.fixture
def zoo(db):
    return upload("zoo", classes("Animal", "Dog", "Secret") + HIDE)


@pytest.fixture
def committed(transactional_db, zoo):
    return zoo


@contextmanager
def loads():
    """How often the package graph is read from the database."""
    found = []
    with CaptureQueriesContext(connection) as queries:
        yield found
    found += [each for each in queries if 'FROM "packages_app_import" ORDER BY' in each["sql"]]


def close(package):
    Package.objects.filter(pk=package.pk).update(readers=Package.Readers.MEMBERS)


def in_thread(work):
    def run():
        try:
            return work()
        finally:
            connections.close_all()

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(run).result(60)


def database_url():
    given = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"sqlite:///{given['NAME']}"
    host = quote(given["HOST"], safe="")
    return f"postgresql://{given['USER']}:{quote(given['PASSWORD'])}@{host}:{given['PORT']}/{given['NAME']}"


def test_a_save_loads_the_graph_once_and_a_page_not_at_all(zoo, client):
    ann = person("ann", zoo=Role.EDITOR)
    client.force_login(ann)
    with loads() as first:
        script = read_script(gate(ann), zoo, DOG)
    with loads() as saving:
        save_page(gate(ann), zoo, DOG, f"{script.text}\nSubClassOf: Animal", script.version)
    with loads() as reading:
        assert client.get(term_address(zoo, DOG)).status_code == 200
    assert (len(first), len(saving), len(reading)) == (1, 1, 0)


def test_a_gate_asks_nothing_more_until_its_thread_does(zoo, django_assert_num_queries):
    visitor = gate()
    assert visitor.scope(zoo) and visitor.may_read(zoo)
    with django_assert_num_queries(0):
        assert visitor.may_read(zoo) and SECRET in visitor.scope(zoo).hidden
    with django_assert_num_queries(2):
        Package.objects.count()
        assert visitor.may_read(zoo) and SECRET in visitor.scope(zoo).hidden


def test_a_gate_follows_rows_that_no_action_wrote(zoo):
    farm, visitor = upload("farm", classes("Cow")), gate()
    assert not visitor.hidden(farm.pk) and DOG not in visitor.hidden(zoo.pk)
    Import.objects.bulk_create([Import(package=farm, iri="zoo", target=zoo, since=1)])
    assert visitor.hidden(farm.pk).iris == {SECRET}
    PageVersion.objects.filter(key=key_of(DOG)).update(visibility="private")
    assert visitor.hidden(farm.pk).iris == {SECRET, DOG}
    RankedTerm.objects.create(package=zoo, iri="urn:axiom", key=key_of(DOG))
    assert visitor.hidden(farm.pk).iris == {SECRET, DOG, "urn:axiom"}
    PageVersion.objects.filter(key=key_of(DOG)).update(visibility="public")
    assert visitor.hidden(farm.pk).iris == {SECRET}
    with connection.cursor() as cursor:
        cursor.execute("UPDATE packages_app_package SET readers = 'members'")
    assert visitor.packages() == []


def test_a_gate_follows_roles(zoo):
    ann, keepers = person("ann"), Group.objects.create(name="keepers")
    Membership.objects.create(package=zoo, group=keepers, role=Role.EDITOR)
    kept = gate(ann)
    assert kept.role(zoo) is None and SECRET in kept.hidden(zoo.pk)
    ann.groups.add(keepers)
    assert kept.role(zoo) == Role.EDITOR and not kept.hidden(zoo.pk)
    Membership.objects.all().delete()
    assert kept.role(zoo) is None and SECRET in kept.scope(zoo).hidden


def test_an_agent_follows_its_owner(zoo):
    ann, bot = person("ann", zoo=Role.EDITOR), person("bot")
    agent = Gate(Viewer(bot, Token.objects.create(user=bot, digest="0")))
    assert agent.role(zoo) is None
    Agent.objects.create(user=bot, owner=ann)
    assert agent.role(zoo) == Role.CONTRIBUTOR
    User.objects.filter(pk=ann.pk).update(is_active=False)
    assert agent.role(zoo) is None


def test_a_gate_in_a_proposal_follows_the_steps_of_others(zoo):
    ann, bob = person("ann", zoo=Role.CONTRIBUTOR), person("bob", zoo=Role.CONTRIBUTOR)
    proposal, live = propose(ann, zoo, "zoo:Dog", "SubClassOf: Animal"), gate(ann)
    inside = live.in_proposal(proposal)
    assert "loyal" not in read_script(inside, zoo, DOG).text
    propose(bob, zoo, "zoo:Dog", 'Annotations: rdfs:comment "loyal"', into=proposal)
    assert "loyal" in read_script(inside, zoo, DOG).text
    assert not live.proposing and "loyal" not in read_script(live, zoo, DOG).text
    with pytest.raises(ValueError, match="stays with its proposal"):
        inside.workspace.note_step(propose(bob, zoo, "zoo:Animal", 'Annotations: rdfs:comment "alive"'))


@pytest.mark.parametrize("around", [transaction.atomic, nullcontext], ids=["savepoint", "transaction"])
def test_what_is_rolled_back_is_forgotten(around, committed):
    with around():
        zoo, visitor = committed, gate()
        marks = [generation.current()]
        with pytest.raises(KeyError), transaction.atomic():
            set_visibility(Gate.system(), zoo, SECRET, "public")
            marks.append(generation.current())
            assert not visitor.hidden(zoo.pk) and visitor.may_read(zoo)
            raise KeyError
        assert SECRET in visitor.hidden(zoo.pk) and SECRET in gate().hidden(zoo.pk)
        # The change's number is given out again; its generation is not.
        edit(person("admin", admin=True), zoo, "zoo:Dog", new="SubClassOf: Animal")
        assert len({*marks, generation.current()}) == 3 and SECRET in gate().hidden(zoo.pk)


def test_other_threads_see_only_what_is_committed(committed):
    shared = gate()
    with transaction.atomic():
        set_visibility(Gate.system(), committed, SECRET, "public")
        assert not shared.hidden(committed.pk)
        assert SECRET in in_thread(lambda: shared.hidden(committed.pk))
        assert SECRET in in_thread(lambda: gate().hidden(committed.pk))
        assert not shared.hidden(committed.pk)
    assert not in_thread(lambda: gate().hidden(committed.pk))


def test_the_write_lock_shows_what_others_wrote_before_it(committed):
    visitor = gate()
    assert visitor.may_read(committed)
    in_thread(lambda: close(committed))
    with write_lock():
        assert not visitor.may_read(committed)


def test_a_load_that_a_commit_interrupts_is_not_kept(committed, monkeypatch):
    load = PackageGraph.load

    def interrupted():
        graph = load()
        in_thread(lambda: close(committed))
        return graph

    person("ann", zoo=Role.READER)
    with monkeypatch.context() as patch:
        # So that the restrictions are read too, in statements of their own.
        patch.setattr(snapshot, "_cached", {})
        patch.setattr(PackageGraph, "load", interrupted)
        assert snapshot.current().generation is None
    assert not gate().may_read(committed)


def test_a_load_is_kept_under_the_generation_that_it_read(committed, monkeypatch):
    load = PackageGraph.load

    def late():
        in_thread(lambda: close(committed))
        return load()

    assert gate().may_read(committed)
    Package.objects.update(changed=99)
    monkeypatch.setattr(PackageGraph, "load", late)
    found = snapshot.current()
    assert found.generation == generation.current()
    assert found.graph.packages[committed.pk].readers != Package.Readers.ANYONE


def test_another_process_is_seen(committed, tmp_path):
    visitor = gate()
    assert [package.name for package in visitor.packages()] == ["zoo"]
    (file := tmp_path / "farm.ofn").write_bytes(document("farm", classes("Secret") + HIDE))
    Site(tmp_path / "home", DATABASE_URL=database_url()).run("import", file, "--ontology", "farm", "--public")
    farm = Package.objects.get(name="farm")
    assert visitor.packages() == [farm, committed] and iri("farm:Secret") in visitor.hidden(farm.pk)


def test_staging_shows_nothing_and_loads_nothing(zoo, monkeypatch):
    stage, seen = staging.stage, []

    def watched(*arguments):
        stage(*arguments)
        seen.append((generation.current(), [package.name for package in gate().graph.packages.values()]))

    monkeypatch.setattr(indexes, "BATCH", 2)
    monkeypatch.setattr(staging, "stage", watched)
    farm = upload("farm", classes("Cow", "Hen", "Pig", "Secret") + HIDE)
    assert len(seen) > 1 and all(each == (seen[0][0], ["zoo"]) for each in seen)
    assert iri("farm:Secret") in gate().hidden(farm.pk)


def test_what_a_gate_foresees_is_its_own(zoo):
    farm, visitor = upload("farm", classes("Cow")), gate()
    ahead = visitor.foreseeing([], [Import(package=farm, iri="zoo", target=zoo, since=0)])
    assert SECRET in ahead.hidden(farm.pk)
    person("ann", zoo=Role.READER)
    assert SECRET in ahead.hidden(farm.pk)
    assert not visitor.hidden(farm.pk) and not gate().hidden(farm.pk)


def test_altering_a_package_instance_reaches_no_other_gate(zoo):
    close(zoo)
    altered = Gate.system().package("zoo")
    altered.readers, altered.prefixes["x"] = Package.Readers.ANYONE, "urn:x"
    assert gate().packages() == [] and "x" not in Gate.system().package("zoo").prefixes


def test_without_its_triggers_nothing_is_kept(committed):
    visitor, before = gate(), generation.current()
    assert visitor.may_read(committed)
    generation.before_migrating("default", plan=["a migration"])
    try:
        assert generation.current() is None and visitor.may_read(committed)
        close(committed)
        assert not visitor.may_read(committed) and not gate().may_read(committed)
    finally:
        generation.create_triggers("default")
    assert generation.current() not in (None, before) and not gate().may_read(committed)
