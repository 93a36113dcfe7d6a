import pytest

from packages_app.actions.commit.drafts import PageEdit
from packages_app.reasoning.checks.effects import effects_of
from reasoner import Limits, owl
from tests.support.wiki import iri
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db


def below(zoo, sub, sup):
    return PageEdit(
        zoo, iri(f"zoo:{sub}"), add=[owl.SubClassOf(owl.Class(iri(f"zoo:{sub}")), owl.Class(iri(f"zoo:{sup}")))]
    )


def test_an_edit_gains_a_parent_or_brings_a_conflict():
    zoo, _, _ = make_zoo()
    effects = effects_of(zoo, [below(zoo, "Dog", "Pet")], Limits())
    assert [(each.term, each.other) for each in effects.gained] == [(iri("zoo:Dog"), iri("zoo:Pet"))]
    assert not effects.lost and not effects.new_conflict
    assert effects_of(zoo, [below(zoo, "Cat", "Plant")], Limits()).emptied == [iri("zoo:Cat")]
    assert not effects_of(zoo, [below(zoo, "Dog", "Plant")], Limits()).consistent
