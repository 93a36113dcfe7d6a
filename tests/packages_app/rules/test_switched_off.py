"""A rule that is switched off has no part in what is stored, however that is brought up to date."""

import pytest

from packages_app.actions.questions.question_jobs import start_classify
from packages_app.models import Inference
from reasoner.owl.rules import ENABLED
from tests.support.wiki import classes, edit, gate, iri, person, upload
from tests.walk.walker import work

pytestmark = pytest.mark.django_db
RULE = f"""DLSafeRule(Annotation(<{ENABLED.iri}> "false"^^xsd:boolean)
    Body(ClassAtom(:Stray Variable(<urn:x>))) Head(ClassAtom(:Dog Variable(<urn:x>))))"""


def test_a_term_that_only_such_a_rule_names_does_not_enter_the_hierarchy_after_an_edit():
    zoo, boss = upload("zoo", classes("Dog", "Animal") + RULE), person("boss", admin=True)
    start_classify(gate(boss), zoo)
    work()
    edit(boss, zoo, "zoo:Dog", new="SubClassOf: Animal")
    work()
    stored = set(Inference.objects.values_list("term", "other"))
    assert (iri("zoo:Dog"), iri("zoo:Animal")) in stored and iri("zoo:Stray") not in dict(stored)
