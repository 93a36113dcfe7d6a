"""The paths of a new user: the manual's first visit, and from an upload to an export."""

import feedparser
from playwright.sync_api import expect

from reasoner import owl, syntax
from tests.support.browser import follow, go_to, pick, pond_page, press, rewrite, script_of
from tests.support.site import EXAMPLE, PASSWORD


def test_the_first_visit_of_the_manual(visit, pond):
    """One paragraph for each step in docs/using.md."""
    page = visit()
    page.goto("/")
    page.get_by_role("heading", name=f"Pond life {pond}", exact=True).get_by_role("link").click()
    # The site of `make run` classifies by itself; this one waits to be asked.
    press(page, "Classify")
    red = page.get_by_role("link", name="bladderwort").first
    expect(red).to_have_css("color", "rgb(179, 38, 30)")

    red.click()
    press(page, "Why?")
    axioms = ["SubClassOf plant", "eats some 'water flea'", "eats Domain animal", "animal DisjointWith plant"]
    expect(page.locator(".argument > li")).to_contain_text(axioms)

    page.go_back()
    follow(page, "Log in")
    page.get_by_label("Username").fill("ada")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Log in")
    follow(page, "Edit")
    pick(page.locator("#part-restriction").get_by_label("Property").first, "traps", "traps")
    expect(page.locator("#check")).to_contain_text("bladderwort could have members again")
    press(page, "Save")

    expect(page.locator("#axioms dd", has_text="carnivorous plant")).to_contain_text("inferred")
    expect(page.locator(".unsatisfiable")).to_have_count(0)

    follow(page, "History")
    page.get_by_role("button", name="Restore").click()
    expect(page.locator("#held")).to_contain_text("bladderwort could no longer have a member")
    press(page, "Save anyway")
    expect(page.locator("h1.unsatisfiable")).to_have_text("bladderwort")


def test_upload_classify_mend_follow_restore_export(site, visit):
    page = visit("ada")
    follow(page, "Upload")
    page.get_by_label("Files").set_input_files(EXAMPLE)
    page.get_by_label("Name").fill("survey")
    page.get_by_label("Anyone").check()
    press(page, "Upload")
    press(page, "Classify")

    expect(page.locator("#roots a.unsatisfiable")).to_have_text(["bladderwort"])
    red = page.locator("#roots a").evaluate("link => getComputedStyle(link).color")
    assert red == "rgb(179, 38, 30)"
    press(page, "Why?")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Why can bladderwort have no member?")
    expect(page.locator(".argument > li")).to_have_count(4)
    expect(page.locator(".argument")).to_contain_text("eats Domain animal")

    follow(page.locator(".argument"), "bladderwort")
    expect(page.locator("h1.unsatisfiable")).to_have_text("bladderwort")
    follow(page, "Edit")
    press(page, "Script")
    rewrite(page, "eats some", "traps some")
    press(page, "Preview")
    expect(page.locator("#preview .removed")).to_contain_text("eats some")
    expect(page.locator("#preview .added")).to_contain_text("traps some")
    page.get_by_label("Summary").fill("Plants trap & don't eat")
    press(page, "Save")
    expect(page.locator("#axioms dd", has_text="carnivorous plant")).to_contain_text("inferred")
    expect(page.locator(".unsatisfiable")).to_have_count(0)

    feed = feedparser.parse(site.get("/changes.rss?package=survey"))
    assert not feed.bozo
    newest = feed.entries[0]
    assert (newest.author, newest.title) == ("ada", "bladderwort: Plants trap & don't eat")
    assert "Added: <ins>bladderwort SubClassOf traps some" in newest.description

    follow(page, "History")
    press(page, "Compare the chosen versions")
    expect(page.locator(".diff .added")).to_contain_text("traps some")
    page.go_back()
    page.get_by_role("button", name="Restore").click()
    expect(page.locator("#held")).to_contain_text("bladderwort could no longer have a member")
    press(page, "Save anyway")
    expect(page.locator("#axioms")).to_contain_text("eats some")
    expect(page.locator("h1.unsatisfiable")).to_be_visible()

    go_to(page, "Overview", "Download")
    with page.expect_download() as download:
        press(page, "Download")
    exported = syntax.read_bytes(download.value.path().read_bytes(), download.value.suggested_filename)
    assert exported.format is syntax.Format.RDF_XML
    assert set(map(owl.identity, exported.ontology.axioms)) == set(
        map(owl.identity, syntax.read(EXAMPLE).ontology.axioms)
    )


def test_a_new_term_and_an_error_marked_in_place(visit, pond):
    page = visit("ada")
    page.goto(f"/p/{pond}/new")
    page.get_by_label("Label").fill("great diving beetle")
    page.get_by_label("It is a kind of").fill("invertebrate")
    press(page, "Continue")
    press(page, "Script")
    rewrite(page, "invertebrate", "invertebrate, eats some 'smoth newt'")
    typed = script_of(page)
    press(page, "Save")

    line = typed[: typed.index("'smoth")].count("\n") + 1
    expect(page.get_by_role("alert")).to_contain_text(f"Line {line}, column")
    expect(page.get_by_role("alert")).to_contain_text("Did you mean 'smooth newt'?")
    expect(page.locator(".cm-lintRange-error")).to_have_text("'smoth newt'")
    expect(page.locator(".syntax-operator")).to_have_text("some")
    assert script_of(page) == typed

    rewrite(page, "smoth", "smooth")
    page.keyboard.press("ControlOrMeta+Enter")
    expect(page.locator("#axioms")).to_contain_text("eats some 'smooth newt'")


def test_asking_and_querying(visit, pond):
    page = visit()
    page.goto(f"/p/{pond}/ask")
    for statement, answer in (
        ("mallard SubClassOf omnivore", "Yes"),
        ("predator SubClassOf animal", "Unknown"),
        ("bladderwort SubClassOf plant", "Conflict"),
        ("mallard SubClassOf herbivore", "No"),
    ):
        page.get_by_label("Statement").fill(statement)
        press(page, "Ask")
        expect(page.locator(".verdict h2")).to_have_text(answer)
    press(page, "Why?")
    expect(page.locator(".argument")).to_contain_text("pond snail")

    follow(page, "Query")
    page.get_by_label("Class expression").fill("animal and 'feeds on' some amphibian")
    press(page, "Find")
    for name in ("grey heron", "dragonfly nymph", "specimen 31"):
        expect(page.locator(".findings li", has_text=name)).to_be_visible()
    page.locator(".findings li", has_text="specimen 31").get_by_role("button").click()
    expect(page.locator(".argument")).to_contain_text("specimen 12")


def test_the_tree_opens_level_by_level_with_the_keyboard(visit, pond):
    page = visit()
    page.goto(f"/p/{pond}/browse")
    animal = page.get_by_role("link", name="animal", exact=True)
    expect(animal).to_have_count(0)
    twisty = page.get_by_label("What is below organism")
    twisty.press("Enter")
    expect(animal).to_be_visible()
    twisty.press("Enter")
    expect(animal).to_be_hidden()
    twisty.press("Enter")
    expect(animal).to_have_count(1)
    page.keyboard.press("/")
    page.keyboard.type("daphnia\n")
    expect(page.locator("h1")).to_have_text("water flea")


def test_reading_and_editing_need_no_javascript(visit, pond):
    page = visit("ada", java_script_enabled=False)
    page.goto(f"/p/{pond}/browse")
    page.get_by_label("What is below organism").click()
    follow(page, "plant")
    follow(page, "Edit")
    press(page, "Script")
    page.locator("#script").fill(page.locator("#script").input_value() + '\nAnnotations: rdfs:comment "Green."')
    press(page, "Save")
    expect(page.get_by_text("Green.", exact=True)).to_be_visible()
    press(page, "Classify")
    expect(page.locator("#children .unsatisfiable")).to_have_text("bladderwort")


def test_nothing_is_wider_than_a_phone(visit, pond):
    page = visit("ada", viewport={"width": 360, "height": 700})
    of_a_term = [
        pond_page(pond, "Newt", route) for route in ("term", "edit", "edit/form", "diagram", "history", "tools")
    ]
    of_a_package = [f"/p/{pond}/{route}" for route in ("", "browse", "ask", "export", "new", "settings", "imports")]
    for address in ["/", "/changes", "/upload", "/search?q=pond", *of_a_term, *of_a_package]:
        assert page.goto(address).ok
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
