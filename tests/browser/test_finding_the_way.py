"""The home page, the palette, and the form by keyboard and on a phone."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import follow, go_to, pick, pond_page, press

PHONE = {"width": 360, "height": 640}
MOST_STEPS = 6
# Clicks, and keys that type no character. The count outlasts the page.
COUNT_STEPS = """
const count = () => sessionStorage.setItem("steps", Number(sessionStorage.getItem("steps")) + 1);
addEventListener("mousedown", count, true);
addEventListener("keydown", (event) => (event.key.length > 1 || event.ctrlKey) && count(), true);
"""


def serious_faults(page):
    found = Axe().run(page).response["violations"]
    return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]


def test_from_the_home_page_to_a_term_and_an_action(visit, pond):
    page = visit("ada", color_scheme="dark")
    page.goto(f"/?find={pond}&order=name")
    follow(page.locator("#ontologies"), "Pond life")
    expect(page.locator(".description")).to_contain_text("Who lives in a garden pond")
    go_to(page, "Terms", "Import a spreadsheet")
    expect(page.get_by_label("Spreadsheet")).to_be_visible()

    page.keyboard.press("/")
    page.keyboard.type("malards\n")
    expect(page.locator("h1")).to_have_text("mallard")
    page.locator("#search").focus()
    page.keyboard.press("Control+k")
    expect(page.locator("#palette").get_by_role("option").first).to_have_text("Editmallard")
    assert not serious_faults(page)
    page.keyboard.press("Escape")
    expect(page.locator("#search")).to_be_focused()
    press(page, "Terms and actions")
    page.keyboard.type("diagr\n")
    expect(page.locator(".diagram")).to_contain_text("mallard")


def test_a_defined_subclass_takes_at_most_six_clicks_or_keys(visit, pond):
    page = visit("ada")
    page.add_init_script(COUNT_STEPS)
    page.goto(pond_page(pond, "Bird"))
    follow(page, "a defined kind")
    expect(page.get_by_label("Label")).to_be_focused()
    page.keyboard.type("newt eater\n")
    definition = page.locator("#part-exactly")
    for field, words in (("Property", "eats"), ("Value", "smooth newt")):
        expect(definition.get_by_label(field)).to_be_focused()
        page.keyboard.type(words)
        expect(page.get_by_role("option", selected=True).filter(has_text=words)).to_have_count(1)
        page.keyboard.press("Enter")
    expect(page.locator("#check .gained")).to_contain_text("grey heron")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#axioms")).to_contain_text("bird and (eats some 'smooth newt')")
    assert 0 < int(page.evaluate("sessionStorage.steps")) <= MOST_STEPS

    follow(page, "Edit")
    press(page, "Add condition")
    condition = definition.locator(".condition").last
    pick(condition.get_by_label("Property"), "leng", "length in mm")
    expect(condition.get_by_label("How")).to_be_focused()
    condition.get_by_label("How").select_option(label="at least")
    condition.get_by_label("Number").fill("34")
    press(page, "Save")
    expect(page.locator("#axioms")).to_contain_text("[>= 34]")


def test_a_new_conflict_is_on_a_phones_screen_wherever_one_types(visit, pond):
    page = visit("ada", viewport=PHONE)
    page.goto(pond_page(pond, "Duckweed", "edit/form"))
    press(page, "Add parent")
    pick(page.get_by_label("Parent", exact=True).last, "anim", "animal")
    conflict = page.locator("#new-conflict")
    expect(conflict).to_contain_text("duckweed could no longer have a member")
    page.get_by_label("Label", exact=True).last.focus()
    expect(conflict).to_be_in_viewport(ratio=1)
    expect(page.locator("#save")).to_be_in_viewport(ratio=1)
    assert not serious_faults(page)
    page.get_by_label("Remove this parent").last.check()
    expect(conflict).to_be_hidden()
    page.get_by_label("Remove this parent").last.uncheck()
    press(page, "Save")
    expect(page.locator("#held-title")).to_be_in_viewport(ratio=1)


def test_what_is_typed_before_the_scripts_have_come_gets_its_offers(visit, pond):
    page, late = visit(), []
    page.route("**/pickers.js", lambda route: late.append(route))
    with page.expect_request("**/pickers.js"):
        page.goto("/", wait_until="commit")
    page.locator("#search").fill("mallard")
    late[0].continue_()
    expect(page.get_by_role("listbox", name="Terms")).to_contain_text("mallard")
