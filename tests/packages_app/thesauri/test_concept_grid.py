"""Concepts in the grid, however their thesaurus writes labels and links."""

from packages_app.actions.pages.undo import undo_change
from packages_app.web.common.addresses import address
from tests.packages_app.workbench.support import Grid
from tests.support.pages import client_of
from tests.support.thesauri import t


def test_the_grid_keeps_to_the_habit(each):
    before, client = each.lines(), client_of(each.ann)
    grid = Grid(client, address("grid", each.package, under=t("kitchen")))
    assert [grid.cell(t("apple"), cell) for cell in ("label", "parent-0")] == ["apple c", "fruit c"]
    grid.type(t("fruit"), label="fruits", synonym="produce", definition="Sweet.", parent_0="tool c")
    assert "Saved as change 2" in grid.type(t("pear"), parent_0="").type(t("knife"), parent_1="food c").send().text
    assert [each.below(name) for name in ("fruit", "tool", "food")] == [["apple c"], ["fruits", "knife c"], ["knife c"]]
    each.assert_habit()
    found = client.get(address("tree", each.package, kind="concepts", reveal=t("apple"), q="produce")).json()
    assert [step["label"] for step in found["path"]] == ["Kitchen", "tool c", "fruits", "apple c"]
    assert [(hit["label"], hit["parents"][0]["label"]) for hit in found["matches"]] == [("fruits", "tool c")]
    undo_change(each.gate, 2)
    assert each.lines() == before
