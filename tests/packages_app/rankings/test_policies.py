from itertools import permutations

import pytest

from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.rankings.policies import set_policies, start_settling
from packages_app.content.home_pages import subject_of
from packages_app.models import PACKAGE_PAGE
from packages_app.reasoning.loading.loader import knowledge_of
from reasoner.limits import Limits
from tests.generators.textbook import DIAMONDS, EXCEPTIONS, declarations, functional, statements
from tests.support.wiki import finished, gate, person, upload
from tests.support.writes import apply

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]

WALKERS = ["Penguin SubClassOf Bird", "Bird SubClassOf Flier", "Penguin SubClassOf Walker", "Walker DisjointWith Flier"]
STAY_BIRDS = "Penguin SubClassOf Bird; Penguin SubClassOf not Flier; Bird SubClassOf Flier"


def written(*changes):
    """A package that was written in that order."""
    zoo = upload("zoo", functional(declarations("; ".join(changes))))
    ada = person("ada", admin=True)
    for text in changes:
        apply(gate(ada), [PageEdit(zoo, subject_of(each) or PACKAGE_PAGE, add=[each]) for each in statements(text)], "")
    return ada, zoo


def settled(user, package, *order):
    set_policies(gate(user), package, order)
    return finished(user, start_settling(gate(user), package)).result


def answers(package, text):
    reasoner = knowledge_of(package, Limits()).reasoner
    return {reasoner.ask(each).answer for each in statements(text)}


@pytest.mark.parametrize("case", EXCEPTIONS[1::4], ids=lambda case: case.name)
def test_more_specific_settles_the_textbook_cases(case):
    ada, zoo = written(case.stated)
    assert settled(ada, zoo, "specific")["open"] == 0
    assert answers(zoo, case.holds) == {"yes"}


@pytest.mark.parametrize("order", list(permutations(WALKERS))[::5])
def test_the_order_of_writing_makes_no_difference(order):
    ada, zoo = written(*order)
    assert len(settled(ada, zoo, "specific", "newer")["changes"]) == 1
    assert answers(zoo, STAY_BIRDS) == {"yes"}


def test_age_is_no_reason_for_penguins_to_stop_being_birds():
    ada, zoo = written("Penguin SubClassOf Bird", "Bird SubClassOf Flier; Penguin SubClassOf not Flier")
    assert settled(ada, zoo, "newer") == {"changes": [], "open": 1}


@pytest.mark.parametrize("local", [WALKERS[0], *WALKERS[2:]])
def test_a_policy_weighs_more_than_the_first_pair(local):
    upload("zoo", functional(statements("; ".join(each for each in WALKERS if each != local))))
    own, ada = upload("own", functional(statements(local)), ["zoo"]), person("ada", admin=True)
    assert settled(ada, own, "local")["open"] == 0
    assert answers(own, STAY_BIRDS) == {"yes"}


@pytest.mark.parametrize("stated", DIAMONDS[::2])
def test_a_diamond_is_left_to_the_next_policy(stated):
    older, newer, *rest = stated.split(";")
    ada, zoo = written(older, newer, ";".join(rest))
    assert settled(ada, zoo, "specific") == {"changes": [], "open": 1}
    assert settled(ada, zoo, "specific", "newer")["open"] == 0
    (overridden,) = knowledge_of(zoo, Limits()).reasoner.order.above
    assert [overridden] == statements(older)
