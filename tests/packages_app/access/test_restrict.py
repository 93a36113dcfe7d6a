import pytest

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Package, PageVersion
from packages_app.reading.terms.entries import entries
from tests.support.wiki import classes, gate, iri, upload

pytestmark = pytest.mark.django_db


def test_a_read_of_all_pages_gives_only_what_the_viewer_may_see():
    shop = upload("shop", classes("Pill", "Secret") + "SubClassOf(:Pill :Secret)")
    set_visibility(Gate.system(), shop, iri("shop:Secret"), "private")
    closed = upload("closed", classes("Plan"))
    Package.objects.filter(pk=closed.pk).update(readers=Package.Readers.MEMBERS)
    everything = PageVersion.objects.live()

    pages = {page.iri: page for page in restrict(gate(), everything) if page.iri}
    assert pages.keys() == {iri("shop:Pill")}
    pill = pages[iri("shop:Pill")]
    assert len(pill.lines) == 1
    assert "Secret" not in pill.text
    assert pill.lines_starting("SubClassOf") == []
    assert {entry.iri for entry in entries(gate(), everything.filter(package=shop))} == {"", iri("shop:Pill")}
    assert len([page for page in restrict(Gate.system(), everything) if page.iri]) == 3
