"""Queries and sizes that must not grow with the site. `benchmarks.growth` has the times."""

import re
from html import escape

import pytest

from benchmarks.probes import growth
from packages_app.access.gate import Gate
from packages_app.access.restrictions import Restrictions
from packages_app.reading.history.history import authors_on_page
from packages_app.reading.terms import tree
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.inferences.parents import classification_now
from packages_app.web.common.addresses import address
from reasoner import Limits
from tests.support.wiki import classes, edit, gate, iri, labels, person, upload


@pytest.fixture(autouse=True)
def admin(db):
    return person("admin", admin=True)


def figure(figures, unit):
    return max(value for name, value in figures.items() if name.endswith(unit))


@pytest.mark.parametrize(
    ("case", "size", "unit", "most"),
    [
        (growth.importers, 30, "queries", 200),
        (growth.depth, 300, "queries", 300),
        (growth.people, 200, "queries", 30),
        (growth.people, 200, "kB", 80),
        (growth.literal, 100_000, "kB", 10),
        (growth.disjoint, 500, "kB", 15),
        (growth.members, 1100, "kB", 30),
        (growth.members, 100, "queries", 40),
    ],
)
def test_a_cost_stays_low(case, size, unit, most):
    assert figure(case(size), unit) <= most


def test_a_long_disjointness_shows_a_few_and_links_to_all(client):
    names = [f"C{number}" for number in range(30)]
    zoo = upload("zoo", f"{classes(*names)} DisjointClasses({' '.join(f':{name}' for name in names)})")
    page = client.get(address("term", zoo, iri=iri("zoo:C25"))).text
    (whole,) = set(re.findall(r'href="([^"]+)">and 19 more<', page))
    assert ">C1<" in page and ">C29<" not in page
    assert all(f">{name}<" in client.get(whole).text for name in names)


def test_a_long_text_is_cut_in_the_list_of_changes_and_whole_in_its_change(admin, client):
    zoo, text = upload("zoo", classes("Dog")), "<b> " * 500
    number = edit(admin, zoo, "zoo:Dog", new=f'Annotations: rdfs:comment "{text}"')
    listed = client.get(address("changes")).text
    assert escape(text[:900]) in listed and escape(text) not in listed
    assert escape(text) in client.get(address("change", number)).text


def test_many_members_are_read_a_stretch_at_a_time_and_hidden_ones_do_not_count(admin, monkeypatch):
    monkeypatch.setattr(tree, "MOST_MEMBERS_SORTED", 4)
    monkeypatch.setattr(inferences, "MAX_LISTED", 4)
    few = [f'ClassAssertion(:Few :h{n}) AnnotationAssertion(wikint:visibility :h{n} "private")' for n in range(12)]
    few += [f"ClassAssertion(:Few :{name})" for name in "xyzw"]
    many = [f"ClassAssertion(:Many :m{n})" for n in range(9)]
    zoo = upload("zoo", " ".join([classes("Few", "Many"), *few, *many]))
    classification_now(Gate.system(), zoo, Limits())
    assert labels(tree.instances(gate(), zoo, iri("zoo:Few"), limit=2)) == ["w", "x"]
    found = inferences.inferred(gate(), zoo, iri("zoo:Few"))
    assert (labels(found.instances), found.more) == (list("wxyz"), False)
    assert inferences.inferred(gate(), zoo, iri("zoo:Many")).more
    stretches = [tree.instances(gate(), zoo, iri("zoo:Many"), offset, 3) for offset in (0, 3, 6)]
    assert [each.more for each in stretches] == [True, True, False]
    assert sorted(label for each in stretches for label in labels(each)) == [f"m{n}" for n in range(9)]


def test_a_stated_member_that_is_not_listed_is_not_called_inferred(client):
    zoo = upload("zoo", classes("Dog") + " ".join(f"ClassAssertion(:Dog :d{number})" for number in range(60)))
    classification_now(Gate.system(), zoo, Limits())
    page = client.get(address("term", zoo, iri=iri("zoo:Dog"))).text
    assert "all…" in page and "badge inferred" not in page


def test_a_save_does_not_place_the_hidden_terms_of_the_site_again(admin, monkeypatch):
    upload("lab", classes("Secret") + 'AnnotationAssertion(wikint:visibility :Secret "private")')
    zoo = upload("zoo", classes("Dog", "Cat"))
    assert gate().restrictions
    monkeypatch.setattr(Restrictions, "_place_terms", None)
    edit(admin, zoo, "zoo:Dog", new="SubClassOf: Cat")
    assert iri("lab:Secret") in gate().hidden(gate().package("lab").pk)


def test_a_line_is_by_whoever_last_added_it_however_long_ago(admin):
    zoo, note = upload("zoo", classes("Dog")), 'Annotations: rdfs:comment "{}"'.format
    edit(admin, zoo, "zoo:Dog", new=note("back"))
    edit(admin, zoo, "zoo:Dog", '"back"', '"0"')
    again = edit(admin, zoo, "zoo:Dog", new=note("back"))
    for number in range(22):
        last = edit(admin, zoo, "zoo:Dog", f'"{number}"', f'"{number + 1}"')
    found = authors_on_page(gate(), zoo, iri("zoo:Dog")).values()
    assert sorted(change.number for change in found) == [again - 3, again, last]
