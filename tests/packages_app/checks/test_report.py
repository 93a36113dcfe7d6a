import random

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.accounts.tokens import create_token
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.packages.house_rules import add_rule, run_rules, visible_rules
from packages_app.actions.packages.ontologies import list_packages
from packages_app.actions.report.fixes import fixing
from packages_app.actions.report.report_jobs import report_or_job
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.visibility import set_visibility
from packages_app.api import tools
from packages_app.content.home_pages import place
from packages_app.errors import CheckFailed, Invalid
from packages_app.models import Change, Job, Ontology, Role
from packages_app.reading.report import current, excerpt
from packages_app.reading.report.foresight import edited, new_rows
from reasoner import Limits, syntax
from reasoner.report import PROFILES, report_on
from tests.support.calls import result
from tests.support.pages import client_of
from tests.support.wiki import classes, document, finished, gate, iri, person, upload

pytestmark = pytest.mark.django_db
LABEL, DEFINITION = "rdfs:label", "<http://purl.obolibrary.org/obo/IAO_0000115>"
ELUCIDATION = "<http://purl.obolibrary.org/obo/IAO_0000600>"
OBO = "http://www.geneontology.org/formats/oboInOwl#"
EXACT = f"<{OBO}hasExactSynonym>"


def note(prop, term, text, tail=""):
    return f'AnnotationAssertion({prop} :{term} "{text}"{tail})'


def old(term):
    return note("owl:deprecated", term, "true", "^^xsd:boolean")


BODY = " ".join(
    [
        classes("Cell", "Neuron", "Glia"),
        "SubClassOf(:Neuron :Cell) SubClassOf(:Glia :Cell)",
        note(LABEL, "Cell", "cell") + note(DEFINITION, "Cell", "A unit of life."),
        note(LABEL, "Neuron", "neuron") + note(DEFINITION, "Neuron", "a cell that fires."),
        note(EXACT, "Neuron", "nerve cell"),
        note(LABEL, "Glia", "glia ") + note(DEFINITION, "Glia", "a cell that <b>helps</b>."),
    ]
)


@pytest.fixture
def cl():
    return upload("cl", BODY)


@pytest.fixture
def ann(cl):
    return person("ann", cl=Role.MANAGER)


def lines_of(body):
    return syntax.load_bytes({"cl.ofn": document("cl", body)}).documents[0].ontology.axioms


def save(user, package, add="", remove=""):
    edits = [PageEdit(package, term, lines) for term, lines in place(lines_of(add)).items()]
    edits += [PageEdit(package, term, remove=lines) for term, lines in place(lines_of(remove)).items()]
    return pipeline.save(gate(user), Plan.of(edits), force=True)


def rows(user, origin, rule, profile="foundry"):
    return current.rows_by_rule(report_or_job(gate(user), origin, profile), profile)[rule]


def test_a_package_has_the_rows_of_its_file(cl):
    closure = syntax.load_bytes({"cl.ofn": document("cl", BODY)})
    for name in PROFILES.keys() - {"skos"}:
        profile = PROFILES[name]
        found = {(row.rule, row.subject, row.property) for row in report_or_job(gate(), cl, name).rows}
        assert found == {(row.rule, row.subject, row.property) for row in report_on(closure, profile)} != set()


def random_line(draw):
    a, b, (p, q) = draw.choice("ABCD"), draw.choice("ABCD"), draw.sample("pqr", 2)
    text = draw.choice(["x", "X", "x y", "é.", "?"])
    return draw.choice(
        [
            *(note(prop, a, text) for prop in (LABEL, LABEL, EXACT, DEFINITION, DEFINITION, ELUCIDATION)),
            *(old(a), old(p), classes(a), f"Declaration(ObjectProperty(:{p}))"),
            f"SubClassOf(:{a} :{b})",
            f"SubClassOf(:{a} ObjectSomeValuesFrom(:{p} :{b}))",
            f"SubClassOf(:{a} ObjectMaxCardinality(3 :{p}))",
            f"SubObjectPropertyOf(:{p} :{q})",
            f"TransitiveObjectProperty(:{p})",
            f"SubObjectPropertyOf(ObjectPropertyChain(:{p} :{p}) :{q})",
            f"ObjectPropertyRange(:{p} :{a})",
            f"AnnotationAssertion(<{OBO}inSubset> :{a} :slim)",
            f"SubAnnotationPropertyOf(:slim <{OBO}SubsetProperty>)",
        ]
    )


def test_after_each_random_edit_the_kept_report_equals_a_new_one_and_its_new_rows_were_foreseen(monkeypatch):
    monkeypatch.setattr("packages_app.actions.commit.precheck.hold_at_conflict", lambda *_: None)
    draw = random.Random(1)
    stated = sorted({random_line(draw) for _ in range(30)})
    cl, boss = upload("cl", " ".join(stated)), Gate.system()
    ann, rules = person("ann", cl=Role.MANAGER), [*PROFILES["foundry"].rules, *PROFILES["owl2-el"].rules]
    reports = {name: current.whole_report(boss, cl, name) for name in ("foundry", "owl2-el")}
    for _ in range(40):
        line = draw.choice(stated) if draw.random() < 0.45 else random_line(draw)
        is_there, ((term, lines),) = line in stated, place(lines_of(line)).items()
        stated = [each for each in stated if each != line] + [line] * (not is_there)
        some = excerpt.Excerpt(boss, cl, rules)
        after = edited(some, {}, [(cl.pk, term, *(([], lines) if is_there else (lines, [])))])
        foreseen = new_rows(some, {}, after, some.affected({}, after), {})
        assert set(foreseen) == set(new_rows(some, {}, after, None, {})), line
        save(ann, cl, **{"remove" if is_there else "add": line})
        for name, report in reports.items():
            reports[name] = current.up_to_date(boss, cl, name, report)
            assert set(reports[name].rows) == set(current.whole_report(boss, cl, name).rows), line


def test_a_twin_is_found_among_many_definitions_with_the_same_words(monkeypatch):
    monkeypatch.setattr("packages_app.storage.search.word_index.CANDIDATES", 1)
    monkeypatch.setattr(excerpt, "CANDIDATES", 1)
    cl = upload("cl", "".join(note(DEFINITION, f"T{n}", text) for n, text in enumerate(["A b c.", "A b.", "A b d."])))
    told = save(person("ann", cl=Role.EDITOR), cl, note(DEFINITION, "New", "A b.")).cautions
    assert any("(duplicate_definition): New; T1" in each for each in told)


def test_a_large_report_is_one_job_and_is_then_kept_current(cl, ann, monkeypatch):
    monkeypatch.setattr(current, "is_small", lambda *_: False)
    finished(ann, report_or_job(gate(ann), cl, "foundry"))
    current._remembered.clear()
    save(ann, cl, note(LABEL, "Astrocyte", "neuron"))
    assert [row.term for row in rows(None, cl, "duplicate_label")] == [iri("cl:Astrocyte"), iri("cl:Neuron")]
    assert Job.objects.filter(kind="report").count() == 1
    set_visibility(gate(ann), cl, iri("cl:Astrocyte"), "private")
    assert isinstance(report_or_job(gate(), cl, "foundry"), Job)


def test_a_hidden_term_is_in_no_row_and_causes_none(cl, ann):
    save(ann, cl, classes("Secret") + note(LABEL, "Secret", "neuron") + note(EXACT, "Secret", "axon"))
    save(ann, cl, "SubClassOf(:Cell :Secret)")
    assert len(rows(None, cl, "duplicate_label")) == 2
    set_visibility(gate(ann), cl, iri("cl:Secret"), "private")
    assert len(rows(ann, cl, "duplicate_label")) == 2
    assert "Secret" not in repr(report_or_job(gate(), cl, "foundry"))
    assert rows(None, cl, "duplicate_label") == []
    assert [row.term for row in rows(None, cl, "missing_superclass")] == [iri("cl:Cell")]
    own, bob = upload("own", classes("A"), ["cl"]), person("bob", own=Role.EDITOR)
    label = syntax.load_bytes({"a.ofn": document("own", note(LABEL, "A", "axon"))}).documents[0].ontology.axioms
    assert pipeline.save(gate(bob), Plan.of([PageEdit(own, iri("own:A"), label)])).cautions == ()


def test_a_package_consults_its_imports_and_an_ontology_checks_all_that_it_lists(cl, client):
    own = upload("own", note(LABEL, "A", "cell"), ["cl"])
    assert [(row.term, row.others) for row in rows(None, own, "duplicate_label")] == [(iri("own:A"), (iri("cl:Cell"),))]
    assert rows(None, own, "label_whitespace") == []

    list_packages(Ontology.objects.get(name="own"), [own.pk, cl.pk])
    (row,) = result(client, "report.rows", ontology="own", rule="label_whitespace")["items"]
    assert (row["level"], row["package"], row["term"], row["value"]) == ("ERROR", "cl", iri("cl:Glia"), "glia ")
    assert "/p/cl/term?iri=" in client.get("/o/own/checks?rule=label_whitespace").text


def test_a_button_fixes_its_rows_in_one_change_and_only_once(cl, ann):
    client, changes = client_of(ann), Change.objects.count()
    page = client.get("/p/cl/checks?rule=lowercase_definition").text
    assert "Fix the 2 on this page" in page and "&lt;b&gt;helps" in page
    fixes = [row.fix for row in rows(ann, cl, "lowercase_definition")]
    assert "Fixed in change" in client.post("/p/cl/checks/fix", {"fix": fixes}, follow=True).text
    assert rows(ann, cl, "lowercase_definition") == [] and Change.objects.count() == changes + 1
    assert pipeline.save(gate(ann), fixing(gate(ann), cl, fixes)).change is None
    with pytest.raises(Invalid, match="one rule's rows at a time"):
        fixing(gate(ann), cl, [*fixes, rows(ann, cl, "label_whitespace")[0].fix])


def test_a_contributors_fix_is_a_proposal(cl):
    bob = person("bob", cl=Role.CONTRIBUTOR)
    (row,) = rows(bob, cl, "label_whitespace")
    assert (
        "Your edit is in this proposal" in client_of(bob).post("/p/cl/checks/fix", {"fix": row.fix}, follow=True).text
    )
    assert rows(bob, cl, "label_whitespace") == [row]


@pytest.mark.parametrize(
    ("rule", "breaking", "message"),
    [
        ("label_whitespace", note(LABEL, "Axon", "axon\t "), r"Space around a label \(label_whitespace\): axon"),
        ("rule:duplicate_label", note(LABEL, "Axon", "cell"), "Two terms with one label"),
        ("deprecated_class_reference", old("Cell"), "A deprecated class in an axiom .*: glia ; neuron"),
        ("owl2_el", "SubClassOf(:Glia ObjectComplementOf(:Neuron))", "Outside OWL 2 EL"),
    ],
)
def test_a_rule_as_a_house_rule_refuses_only_what_newly_breaks_it(cl, ann, rule, breaking, message):
    add_rule(gate(ann), cl, "report", rule, is_error=True)
    assert rule.removeprefix("rule:") in visible_rules(gate(ann), cl)[0][1]
    with pytest.raises(CheckFailed, match=message):
        save(ann, cl, breaking)
    assert save(ann, cl, note(LABEL, "Soma", "Cell") + note(EXACT, "Glia", "neuroglia")).change
    assert pipeline.save(gate(ann), refactoring.renaming(gate(ann), cl, iri("cl:Glia"), iri("cl:Glial"))).change
    assert len(run_rules(gate(ann), [cl], Limits)) == (rule == "label_whitespace")


def test_a_save_tells_only_what_it_newly_breaks(cl, ann):
    assert save(ann, cl, note(EXACT, "Glia", "neuroglia")).cautions == ()
    (told,) = save(ann, cl, note(EXACT, "Glia", "Nerve cell")).cautions
    assert "Two terms with one exact synonym (duplicate_exact_synonym): glia ; neuron." in told


def test_a_new_label_that_is_a_synonym_is_warned_of_in_any_package(client):

    upload(
        "zoo",
        note(LABEL, "Dog", "dog")
        + classes("Dog")
        + note("<http://www.w3.org/2004/02/skos/core#altLabel>", "Dog", "hound"),
    )
    ann, warning = person("ann", zoo=Role.EDITOR), "The label 'Hound' is already a synonym of 'dog'. Is it the same?"
    assert warning in tools.propose_term(gate(ann), "zoo", "Hound", "dog", "A dog.", "A book.")
    token = create_token(gate(ann), ann)
    assert result(client, "term.create", token, package="zoo", label="Hound")["warnings"] == [warning]
    assert result(client, "term.create", token, package="zoo", label="fox")["warnings"] == []
