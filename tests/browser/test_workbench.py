"""The tree beside the page, editing in place and in the grid, and two people who see each other's work."""

import re
from urllib.parse import quote

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import follow, pick, pond_page, press
from tests.support.site import POND
from tests.support.wiki import classes, document, iri


def item(page, name):
    return page.get_by_role("treeitem", name=name, exact=True)


def heading(page):
    return page.get_by_role("heading", level=1)


def mark(page):
    """Gives a check that the page hasn't been loaded anew since."""
    page.evaluate("window.marked = true")
    return lambda: page.evaluate("window.marked") is True


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def answer_next(page, accept):
    """Gives a list that will hold the question."""
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.accept() if accept else dialog.dismiss()))
    return asked


def assert_accessible(page):
    found = [each for each in Axe().run(page).response["violations"] if each["impact"] in ("serious", "critical")]
    assert not [(each["id"], each["nodes"][0]["html"]) for each in found]


def test_the_tree_works_by_keyboard_and_outlasts_terms_and_the_editor(visit, pond):
    page = visit("ada")
    page.goto(pond_page(pond, "Heron"))
    is_same_page = mark(page)
    expect(item(page, "grey heron")).to_have_attribute("aria-current", "page")
    keys(page, "t", "ArrowDown")
    expect(item(page, "grey heron")).to_be_focused()
    keys(page, "ArrowDown", "Enter")
    expect(heading(page)).to_have_text("mallard")
    expect(page).to_have_title(re.compile("^mallard"))
    expect(page).to_have_url(re.compile("Mallard$"))
    expect(item(page, "mallard")).to_be_focused()
    keys(page, "ArrowLeft", "ArrowLeft")
    expect(item(page, "bird")).to_have_attribute("aria-expanded", "false")
    page.keyboard.type("pl")
    keys(page, "ArrowRight")
    expect(item(page, "duckweed")).to_be_visible()
    keys(page, "Home")
    expect(page.get_by_role("treeitem").first).to_be_focused()

    follow(page.locator("#axioms"), "eats")
    expect(page.get_by_role("tree", name="Object properties")).to_contain_text("traps")
    expect(page.locator("main")).to_be_focused()
    page.go_back()
    expect(heading(page)).to_have_text("mallard")
    expect(item(page, "duckweed")).to_be_visible()

    page.get_by_label("Filter the tree").fill("daphn")
    expect(page.get_by_role("treeitem")).to_have_count(2)
    keys(page, "Enter")
    expect(heading(page)).to_have_text("water flea")
    keys(page, "Escape")
    expect(item(page, "pond snail")).to_be_visible()
    assert is_same_page()

    follow(page, "Edit")
    expect(item(page, "duckweed")).to_be_visible()
    page.get_by_role("textbox", name="Label", exact=True).first.fill("daphnia")
    is_same_page, asked = mark(page), answer_next(page, accept=False)
    follow(item(page, "duckweed"), "duckweed")
    assert "isn’t saved" in asked[0]
    expect(page.get_by_role("textbox", name="Label", exact=True).first).to_have_value("daphnia")
    answer_next(page, accept=True)
    with page.expect_response(re.compile("/edit/leave")):
        follow(item(page, "duckweed"), "duckweed")
    expect(heading(page)).to_have_text("duckweed")
    assert is_same_page()
    assert "data-lock" not in page.request.get(pond_page(pond, "WaterFlea")).text()
    page.go_back()
    press(page, "Go on with the draft")
    expect(page.get_by_role("textbox", name="Label", exact=True).first).to_have_value("daphnia")


def test_two_people_edit_in_place_and_see_each_other(site, visit, pond):
    ada, bert = visit("ada", bypass_csp=True), visit("bert")
    for page in (ada, bert):
        page.goto(pond_page(pond, "Heron"))
    is_same_page = mark(ada)
    ada.get_by_label("Change the definition here").click()
    definition = ada.get_by_label("Definition of grey heron")
    definition.fill("It stands")
    expect(bert.locator("#here")).to_have_text("ada is editing")

    keys(bert, "F2")
    bert.get_by_label("Label of grey heron").fill("heron")
    keys(bert, "Enter")
    expect(heading(bert)).to_have_text("heron")
    expect(heading(ada)).to_have_text("heron")
    expect(item(ada, "heron")).to_be_visible()
    expect(ada.locator("#here")).to_contain_text("bert")
    ada.keyboard.type(" still.")
    assert_accessible(ada)
    keys(ada, "Enter")
    expect(ada.locator(".definition")).to_contain_text("It stands still.")
    expect(ada.get_by_label("Change the definition here")).to_be_focused()

    ada.get_by_label("Change the parent here").click()
    pick(ada.get_by_label("Another parent of heron"), "plan", "plant")
    ada.set_viewport_size({"width": 360, "height": 640})
    keys(ada, "Enter")
    expect(ada.locator("#held")).to_contain_text("could no longer have a member")
    expect(ada.locator("#held-title")).to_be_in_viewport(ratio=1)
    ada.set_viewport_size({"width": 1280, "height": 720})
    ada.get_by_label("Parent of heron", exact=True).nth(1).fill("")
    pick(ada.get_by_label("Parent of heron", exact=True).first, "amph", "amphibian")
    follow(bert, "Edit")
    bert.get_by_label("Summary").fill("Half a th")
    expect(ada.locator("[data-lock]")).to_contain_text("bert holds a lock")
    keys(ada, "Enter")
    expect(ada.get_by_role("alert")).to_contain_text("bert")
    elsewhere = ada.context.new_page()
    elsewhere.goto(ada.url)
    press(elsewhere, "Break the lock")
    expect(elsewhere.locator("[data-message]")).to_contain_text("broken")
    elsewhere.close()
    keys(ada, "Enter")
    expect(item(ada, "amphibian").get_by_role("treeitem", name="heron")).to_be_visible()
    assert is_same_page()
    expect(bert.locator("#news")).to_contain_text("ada changed this page")
    bert.keyboard.type("ought")
    expect(bert.get_by_label("Summary")).to_have_value("Half a thought")

    ada.goto(pond_page(pond, "Newt"))
    ada.get_by_label("Change the definition here").click()
    ada.get_by_label("Definition of smooth newt").fill("It has a crest.")
    site.rpc("term.rename", site.token("bert"), package=pond, term=POND + "Newt", iri=POND + "Eft")
    expect(ada).to_have_url(re.compile("Eft"))
    expect(ada.locator("#tree [aria-current]")).to_contain_text("smooth newt")
    keys(ada, "Enter")
    expect(ada.locator(".definition")).to_contain_text("It has a crest.")


def test_a_visitor_who_keeps_moving_through_the_tree_still_asks_for_changes(visit, pond):
    page = visit()
    page.clock.install()
    page.goto(pond_page(pond, "Heron"))
    with page.expect_response(re.compile("/poll$"), timeout=10_000):
        for name in ("mallard", "grey heron"):
            item(page, name).get_by_text(name).click()
            expect(heading(page)).to_have_text(name)
            page.clock.fast_forward(10_000)
        # Else the test's own waiting would bring the next poll.
        page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 1)


def test_a_selection_is_moved_and_a_grid_takes_others_changes(visit, pond):
    ada, bert = visit("ada", bypass_csp=True), visit("bert")
    ada.goto(pond_page(pond, "Heron"))
    item(ada, "grey heron").press("Shift+ArrowDown")
    expect(ada.locator("#tree-selection")).to_contain_text("2 selected")
    press(ada, "Move…")
    pick(ada.get_by_label("New parent"), "anim", "animal")
    expect(ada.locator("#preview .added")).to_have_count(2)
    press(ada, "Move")
    expect(ada.get_by_label("Parent of mallard", exact=True)).to_have_value("animal")

    for page in (ada, bert):
        page.goto(f"/p/{pond}/grid?under={quote(POND + 'Plant', safe='')}")
    is_same_page = mark(ada)
    ada.get_by_label("Label of duckweed").fill("lemna")
    bert.get_by_label("Label of bladderwort").evaluate(
        """field => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", 'utricularia\\t"It traps, ""eats""."\\n');
            field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }"""
    )
    bert.get_by_label("Label of bladderwort").press("ControlOrMeta+Enter")
    expect(ada.get_by_label("Definition of utricularia")).to_have_value('It traps, "eats".')
    ada.keyboard.type(" minor\n")
    expect(ada.get_by_label("Label of green alga")).to_be_focused()
    expect(ada.locator("#preview .added")).to_contain_text("lemna minor")
    assert_accessible(ada)
    assert is_same_page()
    press(ada, "Save")
    for name in ("lemna minor", "green alga"):
        ada.get_by_label(f"Select {name}").check()
    press(ada, "Annotate…")
    ada.get_by_label("Text").fill("Floats.")
    press(ada, "Annotate")
    follow(ada.locator("[data-message]"), "see or undo")
    expect(ada.locator("main")).to_contain_text("Annotate 2 terms")

    ada.goto(f"/search?q=pond&kind=class&package={pond}")
    for name in ("pond", "pond snail"):
        ada.get_by_label(f"Select {name}", exact=True).check()
    press(ada, "Make disjoint…")
    expect(ada.locator("#preview .added")).to_contain_text("pond snail")


def test_imported_terms_are_picked_by_their_whole_name_and_relabelled_in_their_home(site, visit, tmp_path):
    label = 'AnnotationAssertion(rdfs:label :Leg "Leg")'
    (tmp_path / "limbs.ofn").write_bytes(document("limbs", classes("Leg", "LegBone") + label))
    (tmp_path / "horses.ofn").write_bytes(
        document("horses", classes("Shin") + "SubClassOf(:Shin limbs:LegBone)", ["limbs"])
    )
    site.run("import", tmp_path / "horses.ofn", tmp_path / "limbs.ofn", "--ontology", "horses")
    page = visit("ada")
    page.goto(f"/p/horses/term?iri={quote(iri('horses:Shin'), safe='')}")
    page.get_by_label("Change the parent here").click()
    page.get_by_label("Another parent of Shin").fill("Leg")
    expect(page.locator("#suggestions").get_by_role("option").first).to_contain_text("LegBone")
    keys(page, "Enter")
    expect(page.get_by_label("Another parent of Shin")).to_have_value("Leg")
    keys(page, "Enter")
    follow(page.locator("#axioms"), "Leg")
    expect(heading(page)).to_have_text("Leg")

    keys(page, "F2")
    expect(page.locator("#in-place")).to_contain_text("This changes it in limbs")
    page.keyboard.type("Hind leg\n")
    expect(heading(page)).to_have_text("Hind leg")
    page.get_by_label("Which tree").select_option(label="Inferred")
    expect(item(page, "Hind leg")).to_be_visible()
    expect(page.locator("#tree-state")).to_be_empty()
