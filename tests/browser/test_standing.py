"""A standing query's page changes by itself when somebody edits a fact."""

from playwright.sync_api import expect

from tests.support.browser import press, rewrite
from tests.support.site import ROOT


def test_an_edit_shows_on_the_live_page(site, visit):
    site.run("import", ROOT / "examples" / "convoy.omn", "--ontology", "convoy", "--public")
    watcher, editor = visit("ada"), visit("bert")
    watcher.goto("/p/convoy/standing")
    watcher.get_by_label("Name").fill("At risk")
    watcher.get_by_label("What to look out for").fill("ShouldReroute")
    press(watcher, "Start it")
    expect(watcher.locator("#rows td")).to_have_text(["north"])

    editor.goto("/p/convoy/edit?iri=https://example.org/convoy%23south")
    rewrite(editor, "kmFromDanger 9", "kmFromDanger 4")
    press(editor, "Save")
    expect(watcher.locator("#rows td")).to_have_text(["north", "south"])
    expect(watcher.locator("#live")).to_contain_text("Added: south")
