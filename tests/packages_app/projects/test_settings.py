"""The report and the release files of an ODK project go by its configuration."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.terms.visibility import set_visibility
from packages_app.api.methods import changes
from packages_app.api.methods.report import fix, report_rows
from packages_app.models import Package
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.releases.artefacts import ArtefactChoice, download_artefacts
from packages_app.reasoning.inferences.parents import classification_now, inferences_of
from reasoner.limits import Limits
from tests.support.projects import OBO, import_again, import_newt, newt_copy, rewrite
from tests.support.wiki import gate

pytestmark = pytest.mark.django_db
CONFIG = "src/ontology/newt-odk.yaml"
UNDEFINED = ("INFO", "missing_definition", "NEWT_0000011", "muscles")


def rows(viewer=None, **origin):
    found = report_rows(viewer or Gate.system(), **origin or {"package": "newt"}).items
    return [(row.level, row.rule, row.term.removeprefix(OBO), row.package) for row in found]


def labelled(package, term, label):
    axioms = f"Declaration(Class(<{OBO}{term}>))", f'AnnotationAssertion(rdfs:label <{OBO}{term}> "{label}")'
    return changes.apply(Gate.system(), package, add=axioms)


def test_the_report_has_the_profiles_rules_and_levels_over_all_own_files():
    import_newt()
    assert rows() == rows(ontology="newt") == rows(package="definitions") == [UNDEFINED]
    assert {row[1] for row in rows(package="body_import")} >= {"missing_definition", "missing_ontology_title"}
    told = " ".join(labelled("muscles", "NEWT_0000012", "heart").warnings)
    assert "duplicate_label" in told and "missing_superclass" not in told
    labelled("muscles", "FROG_0000001", " of another ontology")
    assert rows()[:2] == [
        ("ERROR", "duplicate_label", "NEWT_0000002", "newt"),
        ("ERROR", "duplicate_label", "NEWT_0000012", "muscles"),
    ]
    assert not [row for row in rows() if "FROG" in row[2]]


def test_a_row_of_a_component_is_fixed_there():
    import_newt()
    labelled("muscles", "NEWT_0000012", "fibre ")
    [row] = report_rows(Gate.system(), "newt", rule="label_whitespace").items
    assert fix(Gate.system(), row.package, [row.fix]).change
    assert not report_rows(Gate.system(), "newt", rule="label_whitespace").items


def test_the_configured_checks_run_and_follow_edits_and_newer_files(tmp_path, client):
    folder = newt_copy(tmp_path)
    check = folder / "src/sparql/plural-label-violation.sparql"
    (folder / "src/sparql/unlisted-violation.sparql").write_text("SELECT ?entity { ?entity ?p ?o }")
    newt = import_newt(folder)
    assert "<strong>passes" in client.get("/p/newt/checks").text
    labelled("muscles", "NEWT_0000012", "fibres")
    assert rows()[0] == ("ERROR", "plural-label-violation", "NEWT_0000012", "muscles")
    page = client.get("/p/newt/checks").text
    assert "<strong>fails" in page and "Plural label" in page
    rewrite(check, "FILTER", "FILTRE")
    import_again(Gate.system(), newt, folder)
    [row] = report_rows(Gate.system(), "newt", rule="plural-label-violation").items
    assert "wasn't run" in row.cause and "Line 8" in row.cause
    rewrite(folder / CONFIG, "    - plural-label\n", "")
    rewrite(folder / CONFIG, "custom_profile: TRUE", "custom_profile: FALSE")
    import_again(Gate.system(), newt, folder)
    assert {row[:2] for row in rows()} == {("WARN", "missing_definition"), ("INFO", "missing_superclass")}


def test_a_check_is_not_run_for_one_from_whom_a_term_is_hidden():
    import_newt()
    labelled("muscles", "NEWT_0000012", "xyzzys")
    assert "NEWT_0000012" in repr(rows())
    set_visibility(Gate.system(), Package.objects.get(name="muscles"), f"{OBO}NEWT_0000012", "private", confirmed=True)
    assert rows(gate()) == [("ERROR", "plural-label-violation", "", "newt"), UNDEFINED]


def released(newt, artefact="all"):
    system = Gate.system()
    inferences = inferences_of(classification_now(system, newt, Limits()))
    return download_artefacts(system, snapshot_of(system, newt), inferences, ArtefactChoice(artefact), "1")


def test_the_configuration_chooses_the_release_files(tmp_path):
    newt, folder = import_newt(), newt_copy(tmp_path)
    files = released(newt).files
    stems = "newt-base", "newt-full", "newt-simple", "newt-basic", "subsets/newt_slim"
    assert files.keys() == {stem + ending for stem in stems for ending in (".owl", ".obo", ".json")}
    assert b"lumen of gut" in files["newt-base.obo"] and b"anatomical space" not in files["newt-base.obo"]
    assert b"RO:0002202" in files["newt-simple.obo"]
    assert b"RO:0002202" not in files["newt-basic.obo"] and b"relationship: BFO:0000050" in files["newt-basic.obo"]
    (folder / "src/ontology/keeprelations.txt").write_text("RO:0002202\n")
    (folder / CONFIG).write_text(
        "id: newt\nuribase: https://example.org\nuribase_suffix: anatomy\nexport_formats: [ttl, db]\n"
        f"namespaces: ['{OBO}NEWT_', '{OBO}BODY_', '{OBO}EFT_']\nsubset_group: {{ids: [empty_slim]}}\n"
        "release_artefacts: [basic, baselite, non-classified, custom-poster]\n"
    )
    import_again(Gate.system(), newt, folder)
    made = released(newt)
    stems = "newt-basic", "newt-baselite", "newt-non-classified"
    assert made.files.keys() == {stem + ending for stem in stems for ending in (".owl", ".ttl")}
    basic, lite, merged = (made.files[f"{stem}.owl"].decode() for stem in stems)
    assert "RO_0002202" in basic and "BFO_0000050" not in basic
    assert "anatomical space" in basic and "anatomical space" in merged and "anatomical space" not in lite
    assert '"https://example.org/anatomy/releases/1/newt-basic.owl"' in basic
    assert all(word in " ".join(made.warnings) for word in ("custom-poster", "“db”", "empty_slim"))
