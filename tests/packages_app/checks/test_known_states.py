"""The check's shortcuts, against the whole check, on random ontologies with nominals and random edits."""

import random
from collections import Counter, OrderedDict

import pytest
from django.db import transaction

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.models import PageVersion
from packages_app.reasoning.checks import known_states
from packages_app.reasoning.checks.effects import effects_of
from packages_app.reasoning.inferences.parents import classification_now
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import Limits, owl
from reasoner.syntax.functional import read_axiom
from tests.support.wiki import classes, iri, upload

pytestmark = pytest.mark.django_db
TOP = f"<{owl.vocabulary.OWL_TOP_OBJECT_PROPERTY}>"
NAMES = list("ABCDEF")
SHORTCUTS = ("new_leaves", "as_stored")


def name(local):
    return f"<{iri(f'zoo:{local}')}>"


def expression(chance, depth=2):
    def inner():
        return expression(chance, depth - 1)

    link, who = name(chance.choice("rs")), name(chance.choice("abc"))
    if not depth or chance.random() < 0.45:
        return name(chance.choice(NAMES))
    return chance.choice(
        [
            f"ObjectSomeValuesFrom({link} {inner()})",
            f"ObjectAllValuesFrom({link} {inner()})",
            f"ObjectIntersectionOf({inner()} {inner()})",
            f"ObjectUnionOf({inner()} {inner()})",
            f"ObjectComplementOf({inner()})",
            f"ObjectHasValue({link} {who})",
            f"ObjectOneOf({who})",
        ]
    )


def axiom(chance):
    one, who, other = name(chance.choice(NAMES)), name(chance.choice("abc")), name(chance.choice("abc"))
    forms = {
        f"SubClassOf({one} {expression(chance)})": 8,
        f"EquivalentClasses({one} {expression(chance)})": 4,
        f"ClassAssertion({expression(chance, 1)} {who})": 6,
        f"ObjectPropertyAssertion({name(chance.choice('rs'))} {who} {other})": 3,
        f"SubClassOf({one} ObjectAllValuesFrom({TOP} {expression(chance, 0)}))": 0.5,
    }
    return chance.choices(list(forms), list(forms.values()))[0]


def random_edit(chance, zoo):
    new = name("New")
    match chance.choice(["leaf", "leaf", "defined", "axiom", "removal"]):
        case "leaf":
            lines = [f"SubClassOf({new} {expression(chance, 1)})" for _ in range(chance.randint(1, 2))]
        case "defined":
            lines = [f"EquivalentClasses({new} {expression(chance)})"]
        case "axiom":
            lines = [axiom(chance)]
        case _:
            pages = UnfilteredPage.load(PageVersion.objects.live().order_by("pk"))
            stated = [(page.iri, line) for page in pages for line in page.lines if isinstance(line, owl.LogicalAxiom)]
            page, line = chance.choice(stated)
            return PageEdit(zoo, page, remove=[line])
    return PageEdit(zoo, iri("zoo:New"), [read_axiom(line) for line in lines])


def with_and_without(zoo, edit, monkeypatch, used):
    def counted(which):
        real = getattr(known_states, which)
        return lambda *given: (found := real(*given), used.update([which] * bool(found)))[0]

    with monkeypatch.context() as patch:
        patch.setattr(known_states, "SLOW_SECONDS", 0)
        patch.setattr(known_states, "_remembered", OrderedDict())
        for which in SHORTCUTS:
            patch.setattr(known_states, which, counted(which))
        quick, remembered = effects_of(zoo, [edit], Limits()), effects_of(zoo, [edit], Limits())
        patch.setattr(known_states, "MOST_AXIOMS", -1)
        for which in SHORTCUTS:
            patch.setattr(known_states, which, lambda *_: None)
        whole = effects_of(zoo, [edit], Limits())
    assert quick == remembered == whole, edit
    return whole


@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(5, 150), marks=pytest.mark.conformance)])
def test_the_shortcuts_find_what_the_whole_check_does(monkeypatch, seeds):
    used = Counter()
    for chance in map(random.Random, seeds):
        with transaction.atomic():
            body = [classes(*NAMES), "SubClassOf(:F ObjectHasValue(:r :a))", *(axiom(chance) for _ in range(7))]
            zoo = upload("zoo", "\n".join(body))
            origin = upload("farm", axiom(chance), ["zoo"]) if chance.random() < 0.5 else zoo
            classification_now(Gate.system(), origin, Limits())
            for _ in range(5):
                with_and_without(origin, random_edit(chance, zoo), monkeypatch, used)
            transaction.set_rollback(True)
    assert all(used[which] >= len(seeds) / 2 for which in SHORTCUTS), used


@pytest.mark.parametrize(
    "body",
    [
        "SubClassOf(:A ObjectHasValue(:r :a)) ClassAssertion(:C :a) SubClassOf(ObjectSomeValuesFrom(:r :C) :B)",
        "SubClassOf(:C ObjectAllValuesFrom(owl:topObjectProperty ObjectUnionOf(:B ObjectComplementOf(:A)))) "
        "ClassAssertion(:C :a)",
    ],
)
def test_a_new_class_is_placed_by_the_individuals_where_they_matter(monkeypatch, body):
    zoo = upload("zoo", f"{classes('A', 'B', 'C', 'D')} DisjointClasses(:B :D) {body}")
    classification_now(Gate.system(), zoo, Limits())
    lines = [read_axiom(f"SubClassOf({name('New')} {name(parent)})") for parent in "AD"]
    found = with_and_without(zoo, PageEdit(zoo, iri("zoo:New"), lines), monkeypatch, Counter())
    assert found.emptied == [iri("zoo:New")]
