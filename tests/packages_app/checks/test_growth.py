"""Queries and sizes that must not grow with the site. `benchmarks.growth` has the times."""

import pytest

from benchmarks.probes import growth
from packages_app.access.restrictions import Restrictions
from packages_app.reading.history.history import authors_on_page
from tests.support.wiki import classes, edit, gate, iri, person, upload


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
    ],
)
def test_a_cost_stays_low(case, size, unit, most):
    assert figure(case(size), unit) <= most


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
