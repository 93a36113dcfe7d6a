import pytest

from reasoner import syntax
from reasoner.report import PROFILES, report_on
from tests.support.thesauri import DECLARED, turtle

SOUND = ":s a skos:ConceptScheme; skos:hasTopConcept :top. :top a skos:Concept; skos:prefLabel 'top'@en, 'top'@de."


def concepts(*names):
    return " ".join(f":{name} a skos:Concept; skos:prefLabel '{name}'@en; skos:broader :top." for name in names)


CASES = [
    ("", ""),
    (":a skos:broader :b. :b skos:broader :c. :c skos:broader :a.", "broader_cycle a b c"),
    (":a skos:narrower :b; skos:broader :b.", "broader_cycle a b"),
    (":a skos:broader :a.", "broader_cycle a"),
    (":a skos:broader :b, :c. :b skos:broader :c.", ""),
    (":a a skos:ConceptScheme.", "concept_of_another_kind a"),
    (":a a skos:OrderedCollection.", "concept_of_another_kind a"),
    (":s a skos:Collection.", "concept_of_another_kind s"),
    (":k a skos:Collection. :a skos:narrower :k.", "concept_of_another_kind k"),
    (":a skos:inScheme :b.", "concept_of_another_kind b"),
    (":k a skos:OrderedCollection; skos:memberList (:a :b).", ""),
    (":a skos:prefLabel 'x'@de. :b skos:prefLabel 'x'@de.", "duplicate_preferred_label a b"),
    (":a skos:prefLabel 'x'@de. :b xl:prefLabel :l. :l xl:literalForm 'x'@de.", "duplicate_preferred_label a b"),
    (":a skos:prefLabel 'x'@de. :b skos:prefLabel 'x'@fr. :s skos:prefLabel 'x'@de.", ""),
    (":a skos:prefLabel 'x'@de; skos:inScheme :s. :b skos:prefLabel 'x'@de; skos:inScheme :t.", ""),
    (":a skos:prefLabel 'x'@de. :b skos:prefLabel 'x'@de; owl:deprecated true.", ""),
    (":a skos:exactMatch :x; skos:relatedMatch :x.", "exact_and_other_match a"),
    (":a skos:narrowMatch :b. :b skos:exactMatch :c. :a skos:exactMatch :c.", "exact_and_other_match a"),
    (":a skos:exactMatch :x; skos:closeMatch :x; skos:broadMatch :y.", ""),
    (":d skos:broader :top; skos:altLabel 'd'.", "missing_preferred_label d"),
    (":d a skos:Concept; skos:broader :top; xl:prefLabel [xl:literalForm 'd'].", ""),
    (":d a owl:Class; skos:related :a.", ""),
    (":a skos:prefLabel 'other'@EN.", "multiple_preferred_labels a"),
    (":a xl:prefLabel :l. :l xl:literalForm 'other'@en.", "multiple_preferred_labels a"),
    (":a skos:prefLabel 'other'@en-GB; xl:prefLabel [xl:literalForm 'a'@en].", ""),
    (":d a skos:Concept; skos:prefLabel 'd'; skos:inScheme :s; skos:exactMatch :x.", "orphan_concept d"),
    (":d a skos:Concept; skos:prefLabel 'd'. :a skos:narrower :d.", ""),
    (":d a skos:Concept; skos:prefLabel 'd'; skos:topConceptOf :s.", ""),
    (":a skos:altLabel 'x'; skos:hiddenLabel 'x'.", "overlapping_labels a"),
    (":a xl:altLabel [xl:literalForm 'a'@en].", "overlapping_labels a"),
    (":a skos:altLabel 'a'@de.", ""),
    (":a skos:narrower :b. :top skos:related :b.", "related_and_broader b"),
    (":a skos:broadMatch :x; skos:relatedMatch :x.", "related_and_broader a"),
    (":a skos:narrowMatch :x; skos:relatedMatch :x.", "related_and_broader a"),
    (":a skos:related :b.", ""),
    (":a skos:topConceptOf :s.", "top_concept_with_broader a"),
    (":a skos:topConceptOf :t.", ""),
]


@pytest.mark.parametrize("declared", ["", DECLARED], ids=["annotations", "assertions"])
@pytest.mark.parametrize(("more", "expected"), CASES)
def test_each_rule_names_its_concepts(declared, more, expected):
    closure = syntax.load_bytes({"t.ttl": turtle(f"{declared} {SOUND} {concepts(*'abc')} {more}")})
    found = {(row.rule, row.subject.rpartition("#")[2]) for row in report_on(closure, PROFILES["skos"])}
    rule, *names = expected.split() or [""]
    assert found == {(rule, name) for name in names}
