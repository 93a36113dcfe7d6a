"""The versions of a large page are stored as differences, and share index rows."""

import random

import pytest
from django.db import connection
from django.db.models import Sum
from django.db.models.functions import Length
from reversion.models import Version

from packages_app.access.gate import Gate
from packages_app.actions.commit import index_check, indexes, large_pages
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Options
from packages_app.actions.pages.page_edit import restoring
from packages_app.actions.pages.undo import undoing
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Identifier, read_text, write_text
from packages_app.content.summary import summarise
from packages_app.errors import Damaged, EditConflict
from packages_app.models import PACKAGE_PAGE, Mention, Page, PageVersion, key_of
from packages_app.reading.publishing.resolution import NamedPackage, resolve_iri
from packages_app.reading.search.search import search
from packages_app.storage.pages import store
from packages_app.storage.pages.stored_forms import DIFFERENCE
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.web.common.addresses import address
from reasoner import owl
from tests.support.wiki import BASE, classes, gate, iri, labels, person, upload
from tests.support.writes import apply

pytestmark = pytest.mark.django_db
SET_TEXT = "UPDATE reversion_version SET serialized_data ="
DOG = owl.Class(iri("zoo:Dog"))


def parent(name):
    return owl.SubClassOf(DOG, owl.Class(iri(f"zoo:{name}")))


def note(text, prop=owl.vocabulary.RDFS_COMMENT):
    return owl.AnnotationAssertion(owl.AnnotationProperty(prop), owl.IRI(DOG.iri), owl.Literal(text))


def zoo_with(parents):
    return upload("zoo", classes("Dog") + " ".join(f"SubClassOf(:Dog :C{number})" for number in range(parents)))


def change(zoo, add=(), remove=()):
    return apply(Gate.system(), [PageEdit(zoo, DOG.iri, add, remove)], "")


def versions():
    return PageVersion.objects.filter(key=key_of(DOG.iri)).order_by("pk")


def texts(chosen=None):
    return {page.since: page.text for page in UnfilteredPage.load(versions() if chosen is None else chosen)}


def room():
    characters = Version.objects.aggregate(all=Sum(Length("serialized_data")))["all"]
    return characters, sum(table.objects.count() for table in indexes.INDEXES)


def assert_every_version_is_indexed_as_its_text(zoo):
    pages = UnfilteredPage.load(versions())
    ids = [page.id for page in pages]
    rows = indexes.index_rows(
        [(zoo.pk, DOG.iri, summarise(DOG.iri, page.lines, conventions_of(zoo))) for page in pages]
    )
    for table in indexes.SHARED:
        found = table.objects.filter(version__among=ids).values_list("version", *indexes.INDEXES[table].split()[1:])
        assert sorted(found) == sorted(rows.by_table(ids)[table])


@pytest.mark.parametrize("seed", range(2))
def test_after_random_edits_undos_and_restores_every_version_reads_back_as_written(seed, monkeypatch):
    monkeypatch.setattr(large_pages, "LARGE", 1000)
    choose, zoo, system = random.Random(seed), zoo_with(25), Gate.system()
    eats = owl.ObjectProperty(iri("zoo:eats"))
    stock = [parent(f"C{number}") for number in range(40)]
    stock += [owl.SubClassOf(DOG, owl.ObjectSomeValuesFrom(eats, each.sup)) for each in stock[20:30]]
    stock += [note(text, owl.vocabulary.RDFS_LABEL) for text in ("hound", 'a "dog"\\', "two\nlines\u2028", "犬 🐕")]
    written = texts()
    for _ in range(50):
        (*_, before, _), last = [None, *written], max(written)
        lines, way = set(read_text(written[last])), choose.random()
        if way < 0.15 and before:
            number, expected = apply(system, undoing(system, last).edits(), ""), written[before]
        elif way < 0.3 and (past := [at for at, text in written.items() if text]):
            at = choose.choice(past)
            number, expected = apply(system, restoring(system, zoo, DOG.iri, at, last).edits(), ""), written[at]
        elif way < 0.33:
            number, expected = change(zoo, remove=list(lines)), ""
        else:
            some = set(choose.sample(stock, 30 if way < 0.38 or not lines else choose.randint(1, 3)))
            number, expected = change(zoo, list(some - lines), list(some & lines)), write_text(lines ^ some)
        written |= {number: expected} if number else {}
    forms = list(versions().values_list("stored__format", flat=True))
    assert forms.count(DIFFERENCE) > 15 and forms.count("json") > 2 and forms[-1] == "json"
    assert texts() == written
    assert all(texts(versions().filter(since=at)) == {at: text} for at, text in written.items())
    in_library = Version.objects.get_for_object(Page.objects.get(iri=DOG.iri))
    assert [each.field_dict["text"] for each in in_library] == [*reversed(written.values())]
    assert_every_version_is_indexed_as_its_text(zoo)
    assert list(index_check.disagreements()) == []

    before = room()
    for table in indexes.SHARED:
        keys = table.objects.values_list(column := indexes.INDEXES[table].split()[1], flat=True)
        connection.cursor().execute(
            f'UPDATE {table._meta.db_table} SET "{column}" = 7 WHERE "{column}" = %s', [min(keys)]
        )
    Mention.objects.filter(since__gt=0).update(kinds=0)
    index_check.rebuild()
    assert_every_version_is_indexed_as_its_text(zoo)
    assert room() <= before


@pytest.mark.parametrize("parents", [200, 1000])
def test_an_edit_takes_the_same_room_whatever_the_page(parents, django_assert_num_queries):
    zoo = zoo_with(parents)
    before = room()
    change(zoo, [parent("New")], [parent("C7")])
    characters, rows = (now - then for now, then in zip(room(), before, strict=True))
    assert 0 < characters < 200 and rows == 1
    with django_assert_num_queries(1):
        [page] = UnfilteredPage.load(versions().newest())
    assert parent("New") in page.lines and parent("C7") not in page.lines


def test_queries_find_each_version_by_its_own_lines():
    zoo = zoo_with(200)
    first = max(texts())
    second = change(zoo, [parent("New"), note("It howls.")], [parent("C7")])
    third = change(zoo, [parent("C7"), note("It barks.")], [note("It howls.")])
    for name, expected in {"C7": [first, third], "New": [second, third], "C8": [first, second, third]}.items():
        key = key_of(iri(f"zoo:{name}"))
        naming = Mention.objects.filter(key=key).values("version")
        for found in (versions().filter(mentions__key=key), versions().filter(pk__in=naming)):
            assert [each.since for each in found] == expected
    for piece, expected in {'"It howls."': [second], "#C8>": [first, second, third], "purrs": []}.items():
        assert list(texts(versions().filter(pk__in=store.containing(versions(), piece)))) == expected
    assert labels(search(gate(), "barks")) == ["Dog"] and not search(gate(), "howls")


def test_a_difference_is_reverted_to():
    zoo = zoo_with(200)
    [first] = texts().values()
    change(zoo, [note("It howls.")])
    newest, old = Version.objects.get_for_object(Page.objects.get(iri=DOG.iri))
    assert old.format == DIFFERENCE and old.field_dict == newest.field_dict | {"text": first}
    old.revert()
    assert [*texts(versions().newest()).values()] == [first]


def test_a_former_version_iri_is_found_in_a_difference(monkeypatch):
    monkeypatch.setattr(large_pages, "LARGE", 1)
    zoo, name = zoo_with(1), f"{BASE}zoo"
    remarks = [owl.Annotation(note("").property, owl.Literal(each * 1000)) for each in "ab"]
    named = [Identifier(name), Identifier(name, f"{BASE}1"), Identifier(name, f"{BASE}2")]
    for add, remove in (([named[1], remarks[0]], named[:1]), (remarks[1:], []), (named[2:], named[1:2])):
        number = apply(Gate.system(), [PageEdit(zoo, PACKAGE_PAGE, add, remove)], "")
    assert PageVersion.objects.get(since=number - 1).stored.format == DIFFERENCE
    assert resolve_iri(gate(), [f"{BASE}1"]) == NamedPackage(zoo, number - 1)


def test_an_abandoned_change_leaves_the_page_as_it_is(monkeypatch):
    monkeypatch.setattr(indexes, "BATCH", 1)
    zoo = zoo_with(200)
    change(zoo, [parent("First")])
    written, cat = texts(), owl.Class(iri("zoo:Cat"))
    edits = [PageEdit(zoo, DOG.iri, [parent("Lost")], [parent("C7")]), PageEdit(zoo, cat.iri, [owl.Declaration(cat)])]
    meanwhile = Options(progress=lambda stage, done, total: done == 1 and change(zoo, [parent("Kept")]))
    with pytest.raises(EditConflict):
        apply(Gate.system(), edits, "", meanwhile)
    *earlier, newest = texts().values()
    assert earlier == [*written.values()] and set(read_text(newest)) == {*read_text(earlier[-1]), parent("Kept")}
    assert_every_version_is_indexed_as_its_text(zoo)
    assert list(index_check.disagreements()) == []


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM reversion_version",
        f"{SET_TEXT} '['",
        f"{SET_TEXT} replace(serialized_data, 'howls', 'yowls')",
        f"{SET_TEXT} replace(serialized_data, ':[0],', ':[999],')",
        f"{SET_TEXT} replace(serialized_data, ':{{next}},', ':{{own}},')",
    ],
)
def test_a_damaged_base_is_an_error_and_spares_the_current_page(damage, client):
    zoo = zoo_with(200)
    first = change(zoo, [note("It howls.")])
    change(zoo, [parent("New")])
    change(zoo, [note("It barks.")], [note("It howls.")])
    *_, base, newest = versions()
    current, stored = texts(versions().newest()), base.stored
    connection.cursor().execute(f"{damage.format(own=base.pk, next=newest.pk)} WHERE id = {stored.pk}")
    with pytest.raises(Damaged, match="wikint check"):
        texts(versions().filter(since=first))
    with pytest.raises(Damaged):
        versions().get(since=first).stored.field_dict  # noqa: B018
    assert texts(versions().newest()) == current
    assert f"zoo#Dog> in zoo: the text of version {first} is damaged." in "\n".join(index_check.disagreements())
    client.force_login(person("ada", admin=True))
    assert "is damaged" in client.get(address("history", zoo, iri=DOG.iri)).text
    assert "It barks." in client.get(address("term", zoo, iri=DOG.iri)).text
    # Or the test's end would find the broken foreign key.
    stored.save()
