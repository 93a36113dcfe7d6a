"""Importers that an edit can't touch aren't checked apart, and the check finds the same."""

import random

import pytest

from packages_app.actions.commit import precheck
from packages_app.actions.commit.drafts import PageEdit
from packages_app.models import Flag
from packages_app.reasoning.checks import bystanders
from reasoner.syntax import functional
from tests.support.wiki import classes, document, edit, gate, iri, person, upload

pytestmark = pytest.mark.django_db
SHAPES = [
    *["SubClassOf({} {})"] * 3,
    "DisjointClasses({} {})",
    "SubClassOf({} ObjectSomeValuesFrom(zoo:r {}))",
    "EquivalentClasses({} ObjectSomeValuesFrom(zoo:r {}))",
    "ClassAssertion({} zoo:i)",
    "ClassAssertion({} :own)",
    "ObjectPropertyAssertion(zoo:r :own zoo:i)",
    "ObjectPropertyRange(zoo:r {})",
    "SubClassOf({} ObjectOneOf(zoo:i))",
]
SHARED = [f"zoo:C{number}" for number in range(6)]


def axiom(draw, names):
    return draw.choice(SHAPES).format(*draw.sample(names, 2))


def adding(zoo, text):
    [line] = functional.read(document("zoo", text, uses=["zoo"]).decode(), notes=[]).axioms
    return [PageEdit(zoo, iri("zoo:C0"), [line])]


def news(check):
    told = [
        (each.package.name, each.gained, each.lost, each.emptied, each.contradicts)
        for each in check.outcomes
        if each.has_news and each.was_consistent
    ]
    return check.new_conflict, told


@pytest.mark.parametrize("seed", range(4))
def test_the_check_finds_the_same_as_one_of_every_importer(seed, monkeypatch):
    draw, ann, spared = random.Random(seed), person("ann", admin=True), 0
    declared = classes(*(name[4:] for name in SHARED)) + " Declaration(ObjectProperty(:r)) "
    zoo = upload("zoo", declared + " ".join(axiom(draw, SHARED) for _ in range(2)), uses=["zoo"])
    for number in range(4):
        imports = ["zoo", *(f"p{other}" for other in range(number) if draw.random() < 0.2)]
        upload(f"p{number}", classes("A", "B") + axiom(draw, [*SHARED, ":A", ":B"]), imports)
    for _ in range(8):
        edits = adding(zoo, axiom(draw, SHARED))
        quick = precheck.check(gate(ann), edits)
        with monkeypatch.context() as patch:
            patch.setattr(bystanders, "FEWEST_IMPORTERS", 99)
            whole = precheck.check(gate(ann), edits)
        assert news(quick) == news(whole), edits
        spared += len(whole.raw) - len(quick.raw)
    assert spared


def test_only_the_importer_that_an_edit_bears_on_is_checked_apart():
    zoo, ann = upload("zoo", classes("C0", "C1", "C2")), person("ann", admin=True)
    for number in range(3):
        upload(f"p{number}", classes("A") + "SubClassOf(:A zoo:C1)", ["zoo"])
    strict = upload("strict", "DisjointClasses(zoo:C0 zoo:C1)", ["zoo"])
    found = precheck.check(gate(ann), adding(zoo, "SubClassOf(:C0 :C1)"))
    assert list(found.raw) == [zoo.pk, strict.pk] and found.conflicting.package == strict


def test_an_importer_with_an_open_conflict_sees_it_mended():
    zoo, ann = upload("zoo", classes("C0", "C1") + "SubClassOf(:C0 :C1)"), person("ann", admin=True)
    upload("other", classes("A"), ["zoo"])
    upload("third", classes("A"), ["zoo"])
    edit(ann, zoo, "zoo:C0", new="DisjointWith: C1")
    Flag.objects.update(within=gate(ann).package("other"))
    edit(ann, zoo, "zoo:C0", "DisjointWith:", "SubClassOf:")
    assert not Flag.objects.filter(settled=None).exists()
