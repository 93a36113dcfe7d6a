import pytest

from packages_app.access.gate import Gate
from packages_app.actions.packages.house_rules import add_rule, run_rules
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.errors import CheckFailed
from packages_app.models import Ontology
from reasoner import Limits
from tests.support.forms import Form
from tests.support.pages import at, client_of
from tests.support.wiki import edit
from tests.support.zoo import make_zoo

pytestmark = pytest.mark.django_db
CASES = [
    (("report", "duplicate_label"), "zoo:Cat", 'Annotations: rdfs:label "Dog"', "Duplicate label: Cat"),
    (("report", "no_definition"), "zoo:Emu", "Class: :Emu", "No definition: Emu"),
    (("equivalence",), "zoo:Dog", "SubClassOf: 'young dog'", "Equivalent classes: dog and young dog"),
    (("statement", "rex Type Pet", "unknown"), "zoo:Dog", "SubClassOf: Pet", "but the answer is “yes”"),
]


@pytest.mark.parametrize(("rule", "term", "text", "message"), CASES)
def test_an_error_refuses_only_the_save_that_brings_it(rule, term, text, message):
    zoo, ann, _ = make_zoo()
    add_rule(Gate.system(), zoo, *rule, is_error=True, occasions=["save"])
    with pytest.raises(CheckFailed, match=message):
        edit(ann, zoo, term, new=text)
    assert edit(ann, zoo, "zoo:Plant", new="SubClassOf: not Pet")


@pytest.mark.parametrize(("rule", "term", "text", "message"), CASES)
def test_a_release_answers_for_all_breaches(rule, term, text, message):
    zoo, ann, _ = make_zoo()
    add_rule(Gate.system(), zoo, *rule, is_error=True, occasions=["release"])
    edit(ann, zoo, term, new=text)
    with pytest.raises(CheckFailed, match=message.partition(":")[0]):
        make_release(Gate.system(), Ontology.objects.get(), Proposed("1", despite=True))


def test_a_warning_is_shown_before_and_after_saving():
    zoo, ann, _ = make_zoo()
    add_rule(Gate.system(), zoo, "equivalence")
    form = Form(client_of(ann), at("edit", zoo, "zoo:Dog"))
    form.fields["script"][0] += "\nSubClassOf: 'young dog'"
    assert "A house rule warns of this. Equivalent classes" in form.send(preview="1").text
    assert "A house rule warns: Equivalent classes" in form.send().text
    assert [breach.is_error for breach in run_rules(Gate.system(), [zoo], Limits)] == [False]


def test_an_equivalence_that_is_stated_outright_is_no_breach():
    zoo, ann, _ = make_zoo()
    add_rule(Gate.system(), zoo, "equivalence", is_error=True)
    edit(ann, zoo, "zoo:Pet", new="EquivalentTo: Cat")
    assert run_rules(Gate.system(), [zoo], Limits) == []
