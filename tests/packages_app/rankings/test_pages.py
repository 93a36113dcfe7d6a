"""What the pages of terms and packages say where axioms are ranked."""

import re

import pytest

from packages_app.actions.rankings.conflict_resolve import start_survey
from packages_app.actions.rankings.ranking_edit import rank
from packages_app.content.axiom_ids import axiom_iri
from packages_app.reasoning.inferences.parents import classification_now
from reasoner.limits import Limits
from tests.generators.textbook import declarations, functional, statements
from tests.support.pages import Html, at, client_of
from tests.support.wiki import finished, gate, person, upload

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_waiting")]

LEGS = "Snake SubClassOf legs value 0; Reptile SubClassOf legs value 4"
REPTILES = f"{LEGS}; Snake SubClassOf Reptile; Gecko SubClassOf Reptile; Reptile SubClassOf has some Scale"
BIRDS = "Penguin SubClassOf not Flier; Bird SubClassOf Flier; Penguin SubClassOf Bird; Flier SubClassOf has some Wing"


def ranked_zoo(text, more=""):
    """The first statement is stronger than the second."""
    axioms = statements(text)
    zoo = upload("zoo", functional([*declarations(text), *axioms]) + "FunctionalDataProperty(:legs)" + more)
    ada = person("ada", admin=True)
    rank(gate(ada), zoo, *map(axiom_iri, axioms[:2]))
    return ada, zoo


def classify(ada, zoo):
    classification_now(gate(ada), zoo, Limits())


def survey(ada, zoo):
    finished(ada, start_survey(gate(ada), zoo))


def part(zoo, term, name):
    found = re.search(rf'<dl class="facts" id="{name}">(.*?)</dl>', client_of().get(at("term", zoo, term)).text, re.S)
    return " ".join(re.sub("<.*?>", "", found[1].replace("<dd>", " ")).replace("zoo:", "").split()) if found else ""


@pytest.mark.parametrize("work_out", [classify, survey])
def test_a_weaker_axiom_is_inherited_by_default_and_not_where_it_is_overridden(work_out):
    ada, zoo = ranked_zoo(REPTILES)
    usual = "Inherits has some Scale from Reptile legs value 4 from Reptile by default"
    assert part(zoo, "zoo:Snake", "inherited") == usual
    work_out(ada, zoo)
    assert part(zoo, "zoo:Snake", "inherited") == "Inherits has some Scale from Reptile"
    assert "Reptile SubClassOf legs value 4 overridden" in part(zoo, "zoo:Snake", "exceptions")
    assert part(zoo, "zoo:Gecko", "inherited").endswith("legs value 4 from Reptile by default")


def test_so_is_what_lies_above_a_weaker_axiom_unless_there_is_another_way_up():
    ada, zoo = ranked_zoo(f"{BIRDS}; Swift SubClassOf Bird; Swift SubClassOf Flier")
    classify(ada, zoo)
    assert [part(zoo, f"zoo:{name}", "inherited") for name in ("Bird", "Penguin", "Swift")] == [
        "Inherits has some Wing from Flier by default",
        "",
        "Inherits has some Wing from Flier",
    ]


def test_a_hidden_exception_makes_a_default_without_being_named():
    ada, zoo = ranked_zoo(REPTILES, 'AnnotationAssertion(wikint:visibility :Snake "private")')
    classify(ada, zoo)
    assert part(zoo, "zoo:Gecko", "inherited").endswith("legs value 4 from Reptile by default")
    assert "Snake" not in client_of().get(at("term", zoo, "zoo:Gecko")).text


def test_a_stated_parent_that_holds_by_default_is_listed_once():
    ada, zoo = ranked_zoo(f"{BIRDS}; Sparrow SubClassOf Bird")
    classify(ada, zoo)
    for name in ("Bird", "Sparrow"):
        said = part(zoo, f"zoo:{name}", "axioms")
        assert said.count("Flier") == 1 and "Flier by default" in said


def test_the_overview_links_to_the_rankings_instead_of_giving_their_iris():
    ranked_zoo(BIRDS)
    page = Html(client_of().get("/p/zoo", follow=True))
    assert "1 ranking says which of two axioms is the stronger. See the rankings" in page.text
    assert "urn:wikint" not in page.text
