from playwright.sync_api import expect

from tests.support.browser import follow, press, rewrite
from tests.support.site import ROOT


def address(name, route="term"):
    return f"/p/catalogue/{route}?iri=https://example.org/catalogue%23{name}"


def test_a_catalogue_is_edited_into_a_numeric_conflict_and_out_again(site, visit):
    site.run("import", ROOT / "examples" / "catalogue.omn", "--ontology", "catalogue", "--public")
    page = visit("ada")
    page.goto(address("BenchWidth"))
    expect(page.locator("#numbers")).to_contain_text("60, 80, 100")

    page.goto(address("Taxed", "edit"))
    rewrite(page, "1.2", "1.19")
    press(page, "Save")
    expect(page.locator("#held")).to_contain_text("'gross price' = 1.19 * 'net price'")
    page.get_by_role("button", name="Save anyway").click()
    expect(page.locator(".breach")).to_contain_text("L-200 'gross price' 11988")
    follow(page.locator(".breach"), "L-200")
    expect(page.locator(".breach")).to_contain_text("L-200 'net price' 9990")

    page.goto(address("Taxed", "edit/form"))
    formula = page.get_by_label("Formula", exact=True)
    formula.fill("'gross price' = 1.2 * ")
    formula.press_sequentially("net")
    page.get_by_role("option").filter(has_text="net price").click()
    expect(formula).to_have_value("'gross price' = 1.2 * 'net price'")
    press(page, "Save")
    expect(page.locator("#numbers")).to_contain_text("Numbers that fit")
    expect(page.locator(".breach")).to_have_count(0)

    page.goto(address("Lathe", "edit"))
    page.locator(".cm-content").click()
    page.keyboard.press("ControlOrMeta+End")
    page.keyboard.type('Constraint: "count(air')
    page.get_by_role("option").filter(has_text="air pad").click()
    expect(page.locator(".cm-content")).to_contain_text("count('air pad'")
