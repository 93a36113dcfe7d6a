"""A mirror that starts from a snapshot, and loads it a predicate at a time, answers as one made from the pages."""

from collections import Counter

import pytest
from django.db import transaction

from packages_app.actions.terms.visibility import set_visibility
from packages_app.sparql import asking, mirrors, snapshot_upkeep, snapshots
from packages_app.storage.pages.store import newest_change
from tests.support.wiki import classes, edit, gate, iri, person, upload

pytestmark = pytest.mark.django_db
# Two axioms give the same triple, and so do two packages. The store would respell the number.
ZOO = f"""{classes("Animal", "Dog", "Cat", "Lone", "Secret")} SubClassOf(:Dog :Animal) SubClassOf(:Secret :Animal)
SubClassOf(:Cat :Animal) SubClassOf(Annotation(rdfs:comment "seen") :Cat :Animal)
SubClassOf(:Dog ObjectSomeValuesFrom(:chases :Cat)) AnnotationAssertion(rdfs:label :Dog "dog"@en)
AnnotationAssertion(rdfs:comment :Dog "04"^^xsd:int)"""
QUERIES = [
    "SELECT * { ?c rdfs:subClassOf ?d }",
    "SELECT * { ?c rdfs:subClassOf/owl:someValuesFrom ?d FILTER EXISTS { ?c rdfs:label ?l } }",
    "SELECT * { ?c rdfs:comment ?n }",
    f"SELECT * {{ <{iri('zoo:Lone')}> rdfs:subClassOf* ?d }}",
    "SELECT * { ?s ?p ?o }",
    "SELECT * { GRAPH ?g { ?c rdfs:subClassOf ?d } }",
]


@pytest.fixture
def farm(settings, tmp_path, monkeypatch):
    settings.WIKINT_HOME = tmp_path
    monkeypatch.setattr(mirrors, "LEAST_PAGES_FOR_SNAPSHOT", 4)
    monkeypatch.setattr(mirrors, "MOST_EDITED", 1)
    upload("zoo", ZOO)
    yield upload("farm", "SubClassOf(zoo:Dog zoo:Animal)", ["zoo"])
    restart()


def restart():
    while mirrors._pool.mirrors:
        mirrors._pool.mirrors.pop().close()


def answers(package, queries, user=None):
    restart()
    its = gate(user)
    return [Counter(asking.Asking(its, package, asking.read(its, package, text)).table().rows) for text in queries]


def test_it_catches_up_with_edits_and_loads_only_what_is_read(farm, monkeypatch):
    zoo, boss = gate().package("zoo"), person("boss", admin=True)
    before = answers(farm, QUERIES[:1])
    assert not mirrors._pool.mirrors[0].size.is_loaded
    edit(boss, zoo, "zoo:Cat", new="SubClassOf: Dog")
    edit(boss, zoo, "zoo:Dog", "Animal", "Lone")
    edit(boss, zoo, "zoo:Dog", '"dog"', '"hound"')
    with monkeypatch.context() as patch:
        patch.setattr(snapshots, "write", lambda *_: pytest.fail("The snapshot was made anew."))
        found = answers(farm, QUERIES)
    monkeypatch.setattr(mirrors, "LEAST_PAGES_FOR_SNAPSHOT", 100)
    assert found == answers(farm, QUERIES) and all(found) and found[0] != before[0]


def test_one_that_has_hidden_terms_another_history_or_a_fault_is_not_used(farm, tmp_path):
    zoo, boss = gate().package("zoo"), person("boss", admin=True)
    with transaction.atomic():
        edit(boss, zoo, "zoo:Lone", new="SubClassOf: Cat")
        assert "Lone" in str(answers(farm, QUERIES[:1]))
        transaction.set_rollback(True)
    edit(boss, zoo, "zoo:Cat", new="SubClassOf: Dog")
    assert "Lone" not in (found := str(answers(farm, QUERIES[:1]))) and "Secret" in found
    set_visibility(gate(boss), zoo, iri("zoo:Secret"), "private", True)
    assert "Secret" not in str(seen := answers(farm, QUERIES[:1]))
    for file in (tmp_path / "sparql").iterdir():
        file.write_bytes(file.read_bytes()[:-9] + b"x" * 9)
    assert answers(farm, QUERIES[:1]) == seen


def test_the_site_makes_them_unasked_and_again_after_many_edits(farm, monkeypatch):
    zoo, boss, written = gate().package("zoo"), person("boss", admin=True), []
    set_visibility(gate(boss), zoo, iri("zoo:Secret"), "private", True)
    write = snapshots.write
    monkeypatch.setattr(snapshots, "write", lambda part, made: (written.append(part), write(part, made)))
    monkeypatch.setattr(snapshot_upkeep, "FEW_PAGES", 1)
    monkeypatch.setattr(snapshot_upkeep, "_made", {})

    def made_now(ago=0):
        written.clear()
        snapshot_upkeep.make_due_snapshots(newest_change() - ago)
        return len(written)

    assert made_now() == 2
    edit(boss, zoo, "zoo:Cat", new="SubClassOf: Dog")
    snapshot_upkeep._made.clear()
    assert made_now() == 0
    assert "Secret" not in str(answers(zoo, QUERIES[:1])) and "Secret" in str(answers(zoo, QUERIES[:1], boss))
    assert not written
    edit(boss, zoo, "zoo:Lone", new="SubClassOf: Dog")
    assert (made_now(ago=1), made_now(), made_now()) == (0, 2, 0)
