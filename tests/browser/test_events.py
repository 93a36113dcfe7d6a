from playwright.sync_api import expect

from tests.support.browser import follow, go_to, press
from tests.support.site import ROOT


def test_an_event_is_posted_answered_and_followed(site, visit):
    story = ROOT / "examples" / "plant-clinic"
    site.run("import", story / "hub.omn", story / "network.omn", "--ontology", "hub", "--public")
    page = visit("ada")
    page.goto("/p/hub/events/directory?kind=role")
    follow(page, "microbiologist")
    follow(page, "Edit the role")
    page.get_by_label("It is held by").fill("ada")
    press(page, "Save")

    go_to(page, "Ask", "Events")
    follow(page, "Discover")
    page.get_by_label("I have").fill("sample id\nstate\nhost plant")
    page.get_by_label("I want").fill("classification")
    press(page, "Discover")
    follow(page, "screen a sample")
    expect(page.get_by_role("region", name="Diagram")).to_contain_text("any 2 of 3")
    box, words = (page.locator(f".flow a {part}").first for part in ("rect", "text"))
    expect(words).not_to_have_css("fill", box.evaluate("box => getComputedStyle(box).fill"))

    go_to(page, "Ask", "Events")
    follow(page, "Post suspect sample")
    for label, value in {"Sample id": "S-1", "State": "FL", "Host plant": "oak", "Leaf count": "lots"}.items():
        page.get_by_label(label).fill(value)
    press(page, "Post")
    expect(page.get_by_text("'lots' is not a whole number")).to_be_visible()
    page.get_by_label("Leaf count").fill("12")
    press(page, "Post")
    question = page.locator("form.notice", has_text="What does the slide show?")
    question.get_by_label("Your answer").fill("spores")
    question.get_by_role("button", name="Answer").click()
    expect(page.locator("#data")).to_contain_text("suspect, routine")
    expect(page.locator(".identity .badge")).to_have_text("done")
