"""In an ODK project: from a row in a pattern, through a failed check and its fix, to a release."""

from playwright.sync_api import expect

from tests.support.browser import follow, go_to, pick, press
from tests.support.projects import newt_copy, rewrite

PASTE = """(field, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_from_a_row_through_a_failed_check_to_a_release(site, visit, tmp_path):
    folder = newt_copy(tmp_path)
    rewrite(folder / "src/ontology/newt-idranges.owl", '"curator"', '"ada"')
    site.run("import", folder, "--ontology", "newt", "--public")
    page = visit("ada")
    page.goto("/p/newt/")
    go_to(page, "Terms", "Patterns")
    follow(page, "lumen")
    pick(page.get_by_label("Organ, row new"), "muscle c", "muscle cell")
    fault = "Row 4: 'muscle cell' in organ isn't known to be a kind of 'organ'"
    expect(page.locator("#check-result")).to_contain_text(fault)
    press(page, "Save")
    expect(page.locator("#held")).to_contain_text(fault)
    expect(page.locator("#grid [data-new] .number")).to_have_text(["new 4", "new"])
    save = page.get_by_role("button", name="Save", exact=True)
    place = save.evaluate("button => button.getBoundingClientRect().top + scrollY")
    page.get_by_label("Organ, row new").first.fill("lung")
    expect(page.locator("#grid .suggestions")).to_be_visible()
    assert save.evaluate("button => button.getBoundingClientRect().top + scrollY") == place
    pick(page.get_by_label("Organ, row new").first, "lun", "lung")
    press(page, "Save")
    expect(page.get_by_label("Organ, row 4")).to_have_value("lung")

    page.get_by_label("Own label, row 2").evaluate(PASTE, 'heart chamber\t"Holds\tblood."\ngut cavity\t\n')
    expect(page.locator("#preview")).to_contain_text("gut cavity")
    press(page, "Save")
    expect(page.get_by_label("Own definition, row 2")).to_have_value("Holds\tblood.")

    follow(page, "New term")
    pick(page.get_by_label("It is a kind of"), "lume", "lumen")
    expect(page.locator("#offers")).to_contain_text("stands below the chosen one")
    follow(page, "lumen of [organ]")
    pick(page.get_by_label("Organ"), "newt o", "newt organ")
    press(page, "Save")
    expect(page.locator("h1")).to_have_text("lumen of newt organ")
    follow(page.locator("#made-by"), "row 5 of the pattern lumen")
    expect(page.get_by_label("Organ, row 5")).to_have_value("newt organ")

    page.goto("/p/newt/releases/new")
    page.get_by_label("Name").fill("2030-01-01")
    page.locator("main button.primary").click()
    expect(page.locator("main")).to_contain_text("2030-01-01")
    page.goto("/releases/newt/2030-01-01")
    expect(page.locator("main")).to_contain_text("lumen of lung")
    expect(page.locator("main")).not_to_contain_text("(pattern)")
    follow(page, "OBO Foundry files")
    released = page.request.get(page.locator("a[href$='newt-base.obo']").get_attribute("href")).text()
    assert "name: lumen of lung" in released and "name: heart chamber" in released and "lumen of muscle" not in released
