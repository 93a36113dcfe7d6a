"""The page of a project, and refreshing its imports."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.files.file_jobs import start_update
from packages_app.actions.projects.import_refresh import start_refresh
from packages_app.actions.terms.visibility import set_visibility
from packages_app.api.methods import projects
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Package, Role
from packages_app.reading.terms.terms import describe_in
from reasoner import syntax
from tests.support.projects import NEWT, OBO, import_newt, newt_copy, rewrite
from tests.support.wiki import finished, gate, person

pytestmark = pytest.mark.django_db
TISSUE, FIN = f"{OBO}BODY_0000005", f"{OBO}BODY_0000006"


def upload_body():
    text = (NEWT / "src/ontology/imports/body_import.owl").read_text().replace("newt/imports/body_import", "body")
    more = "".join(
        f'Declaration(Class(<{iri}>)) AnnotationAssertion(rdfs:label <{iri}> "{label}")'
        f"SubClassOf(<{iri}> obo:BODY_0000001)"
        for iri, label in ((TISSUE, "tissue"), (FIN, "fin"))
    )
    closure = syntax.load_bytes({"body.ofn": (text.rstrip()[:-1] + more + ")").encode()})
    return import_closure(Gate.system(), closure, "body-source", "anyone").package


def test_the_page_has_each_role_the_term_lists_and_the_steps_left_out(client, tmp_path):
    folder = newt_copy(tmp_path)
    rewrite(folder / "src/ontology/newt.Makefile", "the poster", "the <b>poster</b>")
    rewrite(folder / "src/ontology/newt-odk.yaml", "use_dosdps", "release_date: TRUE\nuse_dosdps")
    import_newt(folder)
    page = client.get("/o/newt/project").text
    wanted = "src/templates/stages.tsv", "anatomical space", "lacks 1", "reports/organs.tsv", "release_date, in line 3"
    assert [each for each in wanted if each not in page] == [] and "<b>poster" not in page
    assert "The ODK generates" not in page and "newt-frog.sssom.tsv" in page
    assert "generated" in client.get("/p/definitions/").text
    told = projects.get(gate(), "muscles")
    assert [step.target for step in told.steps] == ["reports/organs.tsv"]
    assert [file.terms[-1] for file in told.files if file.role == "import"] == [TISSUE]


def test_an_import_is_refreshed_for_its_listed_and_used_terms():
    import_newt()
    extract = Package.objects.get(name="body_import")
    lead, curator = person("lead", newt=Role.MANAGER), person("curator", newt=Role.EDITOR)
    with pytest.raises(Invalid, match=f"Upload {OBO}body.owl"):
        start_refresh(gate(lead), extract)
    body = upload_body()
    with pytest.raises(Forbidden):
        start_refresh(gate(curator), extract)
    job = start_refresh(gate(lead), extract)
    [shown] = finished(lead, job).result.packages
    assert shown.counts.get("added") and "removed" not in shown.counts
    finished(lead, start_update(gate(lead), job.pk, None))

    def labels():
        found = describe_in(gate(), [extract.pk], [TISSUE, FIN, f"{OBO}RO_0002202"], None).values()
        return [term.label for term in found if term.package]

    assert labels() == ["tissue", "develops from"]
    set_visibility(Gate.system(), body, TISSUE, "private", confirmed=True)
    assert labels() == ["develops from"]


def test_an_import_of_another_method_says_that_it_cant_be_refreshed(tmp_path):
    folder = newt_copy(tmp_path)
    rewrite(folder / "src/ontology/newt-odk.yaml", "- id: body", "- id: body\n      module_type: filter")
    import_newt(folder)
    with pytest.raises(Invalid, match="the method “filter”"):
        start_refresh(Gate.system(), Package.objects.get(name="body_import"))
