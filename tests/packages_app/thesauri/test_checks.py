import os
import random

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.packages.house_rules import add_rule
from packages_app.content.home_pages import place
from packages_app.errors import CheckFailed
from packages_app.reading.report import current, excerpt
from packages_app.reading.report.foresight import edited, new_rows
from packages_app.web.common.addresses import address
from reasoner import syntax
from reasoner.report import PROFILES, report_on
from tests.support.pages import client_of, read
from tests.support.thesauri import kitchen, turtle

RELATIONS = "broader broader narrower narrower related exactMatch broadMatch relatedMatch"


def edits_for(made, statement, *, removing=False):
    lines = syntax.read_bytes(turtle(statement), "t.ttl").ontology.axioms
    return [PageEdit(made.package, term, *(([], its) if removing else (its, []))) for term, its in place(lines).items()]


def random_statement(draw):
    (a, b), scheme, label, text = draw.sample("abcdefg", 2), draw.choice("st"), draw.choice("lm"), draw.choice("xy")
    return draw.choice(
        [
            *(f":{a} skos:{name} :{b}." for name in RELATIONS.split()),
            *(f":{a} skos:{name} :{scheme}." for name in ("inScheme", "topConceptOf")),
            *(f":{a} skos:{name} '{text}'." for name in ("prefLabel", "altLabel")),
            *(f":{scheme} skos:hasTopConcept :{a}.", f":{a} a skos:Concept.", f":{a} owl:deprecated true."),
            *(f":{a} xl:prefLabel :{label}.", f":{label} xl:literalForm '{text}'.", f":{a} skos:inScheme :{b}."),
        ]
    )


@pytest.mark.parametrize("seed", range(int(os.environ.get("WIKINT_SKOS_SEEDS", "1"))))
def test_after_each_random_edit_the_kept_rows_are_those_of_the_file_and_were_foreseen(thesaurus, seed, monkeypatch):
    monkeypatch.setattr("packages_app.actions.commit.precheck.hold_at_conflict", lambda *_: None)
    monkeypatch.setattr("packages_app.actions.commit.precheck.cautions", lambda *_: [])
    draw, boss = random.Random(seed), Gate.system()
    stated = sorted({random_statement(draw) for _ in range(18)})
    made = thesaurus(" ".join(stated))
    report = current.whole_report(boss, made.package, "skos")
    for _ in range(30):
        statement = draw.choice(stated) if draw.random() < 0.45 else random_statement(draw)
        edits = edits_for(made, statement, removing=statement in stated)
        stated = sorted(set(stated) ^ {statement})
        some, whole = (excerpt.Excerpt(boss, made.package, PROFILES["skos"].rules) for _ in range(2))
        after = edited(some, {}, [(made.package.pk, each.term, each.add, each.remove) for each in edits])
        foreseen = new_rows(some, {}, after, some.affected({}, after), {})
        assert set(foreseen) == set(new_rows(whole, {}, after, None, {})), (statement, stated)
        pipeline.save(made.gate, Plan.of(edits))
        report = current.up_to_date(boss, made.package, "skos", report)
        of_file = report_on(syntax.load_bytes({"t.ttl": turtle(" ".join(stated))}), PROFILES["skos"])
        found = {(row.rule, row.subject, row.value, row.others) for row in report.rows}
        expected = {(row.rule, row.subject, row.value_text() * (not row.cause), row.others) for row in of_file}
        assert found == expected, (statement, stated)


def test_a_save_warns_of_a_cycle_and_a_house_rule_refuses_one(thesaurus):
    made = thesaurus(kitchen("narrower"))
    told = pipeline.save(made.gate, Plan.of(edits_for(made, ":apple skos:narrower :food."))).cautions
    assert any("Broader than itself (broader_cycle): apple c; food c" in each for each in told), told
    assert "Broader than itself 3 warnings" in read(client_of(), address("checks", made.package, profile="skos"))
    add_rule(made.gate, made.package, "report", "rule:broader_cycle", is_error=True)
    with pytest.raises(CheckFailed, match="broader_cycle"):
        pipeline.save(made.gate, Plan.of(edits_for(made, ":knife skos:narrower :tool.")))
