"""The editor, as somebody who knows ponds and no OWL would use it."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import follow, log_in, pick, pond_page, press, script_of


def add_restriction(page, relation, value):
    press(page, "Add restriction")
    row = page.locator("#part-restriction .row").last
    pick(row.get_by_label("Property"), relation[:4], relation)
    pick(row.get_by_label("Value"), value[:-1], value)
    return row


def test_a_first_term_without_any_syntax(visit, pond):
    page = visit("ada")
    page.goto(pond_page(pond, "Animal"))
    follow(page, "a kind of it")
    page.get_by_label("Label").fill("great diving beetle")
    press(page, "Continue")
    page.get_by_label("Definition", exact=True).last.fill("A large beetle that hunts under water.")
    press(page, "Add synonym")
    page.get_by_label("Synonym", exact=True).fill("Gelbrandkäfer")
    page.get_by_label("Language of the synonym").fill("de")
    add_restriction(page, "eats", "smooth newt")
    gained = page.locator("#check .gained li", has_text="predator")
    gained.get_by_role("button", name="Why?").click()
    expect(gained.locator(".steps summary").first).to_contain_text("Every great diving beetle is a predator.")
    expect(gained.locator(".argument")).to_contain_text("smooth newt")
    press(page, "Save")

    expect(page.get_by_role("heading", level=1)).to_have_text("great diving beetle")
    expect(page.locator(".definition")).to_contain_text("hunts under water")
    expect(page.locator("#axioms")).to_contain_text("eats some 'smooth newt'")
    follow(page, "Edit")
    expect(page.locator("#editor")).to_be_visible()
    expect(page.locator("#draft")).to_have_count(0)
    page.locator("#search").fill("gelbrandkafer")
    expect(page.get_by_role("option").first).to_contain_text("great diving beetle")


@pytest.mark.parametrize("way_out", ["mend", "rank", "force"])
def test_a_held_save(visit, pond, way_out):
    page = visit("ada")
    page.goto(pond_page(pond, "Duckweed", "edit/form"))
    add_restriction(page, "eats", "water flea")
    expect(page.locator("#check .emptied")).to_contain_text("duckweed could no longer have a member")
    press(page, "Save")
    expect(page.locator("#held .argument")).to_contain_text("eats Domain animal")
    if way_out == "mend":
        pick(page.locator("#part-restriction").get_by_label("Property").first, "tra", "traps")
    press(page, {"mend": "Save", "rank": "Rank and save", "force": "Save anyway"}[way_out])

    expect(page.locator("#axioms")).to_contain_text(f"{'traps' if way_out == 'mend' else 'eats'} some 'water flea'")
    expect(page.locator(".mark")).to_have_count(int(way_out == "force"))
    expect(page.locator("#exceptions")).to_have_count(int(way_out == "rank"))
    press(page, "Classify")
    expect(page.get_by_role("button", name="Classify")).to_have_count(0)
    expect(page.locator("h1.unsatisfiable")).to_have_count(int(way_out == "force"))


def test_a_reworded_definition_keeps_its_sources_and_takes_a_new_one(visit, pond):
    page = visit("ada")
    page.goto(pond_page(pond, "Newt", "edit/form"))
    part = page.locator("#part-definition")
    part.get_by_label("Definition", exact=True).fill("A spotted amphibian with a tail.")
    part.get_by_text("Source: Survey glossary").click()
    part.get_by_label("New sources of this definition").fill("PMID:1")
    press(page, "Save")
    for text in ("A spotted amphibian with a tail.", "Survey glossary", "PMID:1"):
        expect(page.locator(".definition")).to_contain_text(text)


def test_a_rename_is_undone(visit, pond):
    page = visit("ada")
    page.goto(pond_page(pond, "Newt", "rename"))
    page.get_by_label("New IRI").fill("https://example.org/pond#SmoothNewt")
    press(page, "Rename")
    page.goto(pond_page(pond, "Newt"))
    expect(page.locator(".identity")).to_contain_text("pond:SmoothNewt")
    follow(page, "Changes")
    page.locator("main a[href^='/changes/']").first.click()
    page.get_by_text("Undo this change").click()
    press(page, "Undo")
    expect(page.locator(".notice.success")).to_be_visible()
    page.goto(pond_page(pond, "SmoothNewt"))
    expect(page.locator(".identity code").first).to_have_text("pond:Newt")
    expect(page.locator("#axioms")).to_contain_text("amphibian")


def test_completion_and_a_draft_that_outlives_a_reload_and_a_lapsed_login(visit, pond):
    page = visit("ada")
    page.goto(pond_page(pond, "Newt", "edit"))
    script_of(page)
    page.keyboard.press("ControlOrMeta+End")
    page.keyboard.type("\nSubClassOf: eats some 'pond sn")
    page.get_by_role("option").filter(has_text="pond snail").click()
    page.keyboard.type(", anim")
    expect(page.locator(".cm-lintRange-error")).to_have_text("anim")
    page.keyboard.type("al ")
    expect(page.locator("#check .redundant")).to_contain_text("already follows")
    typed = script_of(page)
    assert "eats some 'pond snail', animal" in typed

    page.reload()
    press(page, "Go on with the draft")
    expect(page.locator("#script")).to_have_value(typed)
    page.context.clear_cookies()
    press(page, "Save")
    log_in(page, "ada")
    page.goto(pond_page(pond, "Newt", "edit/form"))
    press(page, "Go on with the draft")
    expect(page.locator("#script")).to_have_value(typed)
    press(page, "Turtle")
    expect(page.locator(".cm-content")).to_contain_text("@prefix")
    press(page, "Save")
    expect(page.locator("#axioms")).to_contain_text("eats some 'pond snail'")


def test_a_term_is_dragged_to_another_parent(visit, pond):
    page = visit("ada")
    page.goto(pond_page(pond, "Duckweed"))
    tree = page.locator(".sidebar")
    tree.get_by_role("link", name="duckweed").drag_to(tree.get_by_role("link", name="green alga"))
    expect(page.locator("#preview .added")).to_contain_text("green alga")
    press(page, "Move")
    expect(page.locator("#axioms dd")).to_have_text(["green alga §"])


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_serious(visit, pond, scheme):
    page = visit("ada", color_scheme=scheme, bypass_csp=True)
    page.goto(f"/p/{pond}/reasoner")
    press(page, "Classify")
    expect(page.locator("#roots")).to_be_visible()
    of_a_term = [pond_page(pond, "Bladderwort", route) for route in ("term", "edit/form", "edit", "history", "diagram")]
    of_a_package = [f"/p/{pond}/{route}" for route in ("", "browse", "reasoner", "ask", "new", "report")]
    faults = []
    for address in ["/", "/changes", "/search?q=pond", *of_a_term, *of_a_package]:
        page.goto(address)
        for found in Axe().run(page).response["violations"]:
            if found["impact"] in ("serious", "critical"):
                faults.append((address, found["id"], [node["html"][:120] for node in found["nodes"][:2]]))
    assert not faults, "\n".join(map(str, faults))
