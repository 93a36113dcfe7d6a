"""Published ontologies of many files, and published spreadsheets."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.files import file_update
from packages_app.actions.files.file_import import import_files
from packages_app.models import Import, Ontology
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import snapshot_of
from reasoner import owl, sheets, syntax
from reasoner.syntax.names import OntologyNames

pytestmark = pytest.mark.conformance


def said(ontology):
    return set(map(owl.identity, ontology.axioms))


@pytest.mark.django_db
@pytest.mark.parametrize(("path", "count"), [("fibo", 44), ("wine/wine.rdf", 2), ("ssn", 2)])
def test_linked_files_come_in_as_packages_and_go_out_as_they_came(corpus, path, count):
    path = corpus / "ontologies" / path
    imported = import_files(Gate.system(), [path], "trial")
    assert len(imported.packages) == count
    assert Import.objects.exists() and not Import.objects.filter(target=None).exists()

    gate = Gate.system()
    files = download(gate, snapshot_of(gate, Ontology.objects.get()), Extent.FILES, None).files
    before, after = syntax.load([path]), syntax.load_bytes(files)
    assert {each.path: said(each.ontology) for each in after.documents} == {
        each.path: said(each.ontology) for each in before.documents
    }
    for closure in (before, after):
        assert file_update.apply_update(gate, file_update.plan_update(gate, imported.package, closure)).number is None


def built(path, prefixes=None):
    return sheets.build(sheets.read_sheet(path.read_bytes(), path.name), OntologyNames(), prefixes=prefixes)


def test_robots_example_gives_robots_axioms(corpus):
    result = built(corpus / "sheets/robot-template.csv", {"ex": "http://example.com/"})
    assert not result.errors
    assert said(result) == said(syntax.read(corpus / "sheets/robot-template.expected.owl").ontology)


def test_other_templates_load_or_name_the_terms_that_they_lack(corpus):
    result = built(corpus / "sheets/cl-PNS_neurons.csv")
    assert result.axioms and not result.errors
    for name in ("obi-assays.tsv", "obi-biopsy.tsv"):
        assert {"definition", "has specified input"} <= set(built(corpus / "sheets" / name).lacking)
