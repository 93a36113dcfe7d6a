from playwright.sync_api import expect

from tests.packages_app.languages.park import PARK
from tests.support.browser import follow, pick, press
from tests.support.wiki import document


def test_a_german_reader_translates_picks_and_changes_to_arabic(site, visit, tmp_path):
    (file := tmp_path / "park.ofn").write_bytes(document("park", PARK))
    site.run("import", file, "--ontology", "park", "--public")
    page = visit("ada", locale="de-CH")
    page.goto("/p/park/")
    follow(page, "Features")
    follow(page, "Translate")
    press(page, "Show")
    page.get_by_label("German label of cat").fill("Katze")
    expect(page.locator("#check")).to_contain_text("Katze")
    press(page, "Save")
    expect(page.get_by_label("German label of cat")).to_have_count(0)

    page.goto("/p/park/edit/form?iri=https://example.org/park%23Plain")
    pick(page.get_by_label("Parent", exact=True), "Kat", "Katze")
    press(page, "Save")
    follow(page.locator("#axioms"), "Katze")
    expect(page.locator("h1")).to_have_text("Katze")

    visitor = visit()
    visitor.goto("/p/park/term?iri=https://example.org/park%23Dog")
    follow(visitor, "Language")
    visitor.get_by_label("Language").fill("Arabic")
    press(visitor, "Read in this language")
    expect(visitor.locator("h1")).to_have_text("كلب")
    expect(visitor.locator("h1")).to_have_css("direction", "rtl")
