"""A curator sees one ontology, whichever of a project's files an edit goes to."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.notices.notice_send import tell_watchers
from packages_app.actions.notices.watches import set_watch
from packages_app.actions.packages.house_rules import add_rule, run_rules
from packages_app.actions.pages.undo import undo_change
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.actions.report.fixes import fixing
from packages_app.actions.report.report_jobs import report_or_job
from packages_app.actions.terms import refactoring
from packages_app.errors import Invalid
from packages_app.models import Notice, Topic
from packages_app.reading.history.history import recent_changes
from packages_app.reading.projects.sources import outgoing_sources
from packages_app.reading.proposals.topics import Choice, list_topics
from packages_app.storage.pages.store import newest_change
from reasoner import Limits, owl
from reasoner.owl.vocabulary import RDFS
from tests.packages_app.patterns.support import cells_of, keys_of, save_pattern
from tests.support.pages import client_of, send
from tests.support.projects import OBO, import_newt, newt_copy, rewrite
from tests.support.wiki import gate, person

pytestmark = pytest.mark.django_db
TABLE, TEXT = "src/patterns/data/default/lumen.tsv", "src/patterns/dosdp-patterns/lumen.yaml"
TEMPLATE = "src/templates/stages.tsv"


@pytest.fixture
def ann():
    return gate(person("curator", admin=True))


def faults(gate, project, rule):
    return [row for row in report_or_job(gate, project, "foundry").rows if row.rule == rule and row.fix]


def fix(gate, project, rule):
    rows = faults(gate, project, rule)
    return pipeline.save(gate, fixing(gate, gate.graph.packages[rows[0].package], [row.fix for row in rows]))


def source(gate, project, path):
    return outgoing_sources(gate, project, newest_change())[path].decode()


def test_a_fix_goes_to_the_cell_and_leaves_what_the_pattern_words(ann, tmp_path):
    folder = newt_copy(tmp_path)
    synonyms = "data_list_vars: {also: xsd:string}\nexact_synonym: {value: also}\n\ndef:"
    rewrite(folder / TEXT, "def:", synonyms)
    rewrite(folder / "src/ontology/newt-odk.yaml", "custom_profile: TRUE", "custom_profile: FALSE")
    project = import_newt(folder)
    cells = {"defined_class_definition": "a chamber.", "defined_class_name": "atrium", "also": "hall|atrium|room"}
    text = (folder / TEXT).read_text().replace("The space inside the", "space in the")
    save_pattern(ann, project, RowEdit(keys_of(ann, project)[0], cells))
    home = ann.package("definitions")
    save_pattern(ann, home, text=text)
    page = client_of(ann.user).get("/p/newt/checks?rule=lowercase_definition").text
    assert page.count("Worded by") == page.count(">Fix</button>") == 1
    saved = fix(ann, project, "lowercase_definition")
    assert cells_of(ann, project, "defined_class_definition") == ["A chamber.", ""]
    assert saved.notices[0].startswith("Not fixed: 'lumen of gut' (NEWT:0000101). The pattern lumen words that text")
    with pytest.raises(Invalid, match="Not fixed"):
        fix(ann, project, "lowercase_definition")
    fix(ann, project, "duplicate_label_synonym")
    assert cells_of(ann, project, "also")[0] == "hall|room" and not faults(ann, project, "duplicate_label_synonym")
    assert cells_of(ann, project, "defined_class_name")[0] == "atrium"
    assert save_pattern(ann, project, refresh=True)[0].change is None


def test_a_fix_takes_the_space_out_of_a_templates_cell_too(ann, tmp_path):
    folder = newt_copy(tmp_path)
    clean = (folder / TEMPLATE).read_text()
    rewrite(folder / TEMPLATE, "eft stage", "eft stage ")
    (generated,) = (path for path in folder.rglob("stages.owl"))
    rewrite(generated, '"eft stage"', '"eft stage "')
    project = import_newt(folder)
    saved = fix(ann, project, "label_whitespace")
    assert source(ann, project, TEMPLATE) == clean and not faults(ann, project, "label_whitespace")
    undo_change(ann, saved.change)
    assert "eft stage \t" in source(ann, project, TEMPLATE)


def test_a_merged_fillers_label_changes_with_its_id_and_the_undo_warns_of_nothing(ann):
    project = import_newt()
    plan = refactoring.merging(ann, project, OBO + "NEWT_0000002", OBO + "NEWT_0000004")
    saved = pipeline.save(ann, plan)
    assert "NEWT:0000004\tlung" in source(ann, project, TABLE)
    undo_change(ann, saved.change)
    assert cells_of(ann, project) == ["heart", "gut"]
    saved = pipeline.save(ann, refactoring.merging(ann, project, OBO + "NEWT_0000100", OBO + "NEWT_0000101"))
    assert not [each for each in undo_change(ann, saved.change).warnings if "synonym" in each]


def test_the_projects_lists_and_watches_take_in_its_components(ann):
    project, bob = import_newt(), gate(person("bob"))
    set_watch(bob, project, OBO + "NEWT_0000100", "page", True)
    set_watch(cal := gate(person("cal")), project, "", "package", True)
    first, second = keys_of(ann, project)
    changes = [
        save_pattern(ann, project, RowEdit(key, {"defined_class_name": key}))[0].change for key in (first, second)
    ]
    assert [each.number for each in recent_changes(ann, project)][:2] == changes[::-1]
    tell_watchers()
    assert [each.change.number for each in Notice.objects.filter(user=bob.user)] == changes[:1]
    save_pattern(ann.in_proposal(None), project, RowEdit(second, {"organ": "muscle cell"}))
    (proposal,) = list_topics(ann, Choice(project))
    assert Notice.objects.filter(user=cal.user, topic=proposal).exists()
    assert not list(list_topics(ann, Choice(ann.package("stages"))))

    client, address = client_of(ann.user), f"/topics/{proposal.pk}"
    assert "Not accepted yet" in send(client, address, revision=proposal.revision)
    send(client, address, revision=proposal.revision, despite="")
    assert Topic.objects.get().state == "accepted"


def test_a_rule_becomes_a_house_rule_from_the_report_and_finds_what_that_finds(ann, tmp_path):
    folder = newt_copy(tmp_path)
    (edit_file,) = folder.glob("src/ontology/newt-edit.*")
    text = edit_file.read_text().rstrip().removesuffix(")")
    edit_file.write_text(f'{text}AnnotationAssertion(rdfs:label <{OBO}FROG_1> "frog")\n)\n')
    project, client = import_newt(folder), client_of(ann.user)
    link = "/p/newt/house-rules?about=report"
    assert link in client.get("/o/newt/checks?rule=missing_definition").text
    assert link not in client_of(person("bob")).get("/o/newt/checks?rule=missing_definition").text
    assert 'missing_definition" selected' in client.get(f"{link}+rule:missing_definition").text
    add_rule(ann, project, "report", "rule:missing_definition", "yes", True, ["release"])
    (breach,) = run_rules(ann, [project], Limits)
    assert "frog" not in breach.message and "missing_definition" in breach.message


def test_a_proposal_is_called_after_a_term_whose_label_is_in_another_file(ann):
    project, inside, term = import_newt(), ann.in_proposal(None), OBO + "NEWT_0000100"
    note = owl.AnnotationAssertion(owl.AnnotationProperty(RDFS + "comment"), owl.IRI(term), owl.Literal("Small."))
    pipeline.save(inside, Plan.of([PageEdit(project, term, [note])], ""))
    assert inside.proposal.title == "Edit 'lumen of heart'"
