"""What is typed outlasts other tabs, other buttons and the page's own reloads, and what is sent twice happens once."""

from playwright.sync_api import expect

from tests.support.browser import pond_page, press, rewrite, script_of

RESUME = "Go on with the draft"
# The example is classified too quickly to type meanwhile, so the page is made to wait for a job that has ended.
WAIT_FOR = """(job) => {
  document.querySelector("main").insertAdjacentHTML("beforeend", `<p hx-get="${job}" hx-trigger="every 50ms"></p>`);
  htmx.process(document.querySelector("main"));
}"""


def test_each_tab_has_a_draft_of_its_own(visit, pond):
    first, editor = visit("ada"), pond_page(pond, "Heron", "edit")
    second = first.context.new_page()
    for page, word in ((first, "grey"), (second, "patient")):
        page.goto(editor)
        rewrite(page, "A tall wading bird", f"A {word} wading bird")
    press(second, "Save")
    expect(second.locator(".definition")).to_contain_text("A patient wading bird")

    # Typing while the first tab's draft is on offer makes another.
    first.reload()
    expect(first.get_by_role("button", name=RESUME)).to_have_count(1)
    rewrite(first, "A patient wading bird", "A shy wading bird")
    first.reload()
    expect(first.get_by_role("button", name=RESUME)).to_have_count(2)
    for left, taken in (("shy", "grey"), ("grey", "shy")):
        with first.expect_navigation():
            first.get_by_role("button", name=RESUME).last.click()
        assert f"A {taken} wading" in script_of(first) and f"A {left} wading" not in script_of(first)
        expect(first.get_by_role("button", name=RESUME)).to_have_count(1)

    press(first, "Discard it")
    press(first, "Save")
    expect(first.locator(".definition")).to_contain_text("A shy wading bird")
    assert first.evaluate("Object.keys(localStorage)") == []


def test_a_comment_outlasts_other_buttons_and_goes_with_accept(visit, pond):
    page = visit("ada")
    page.goto(f"/p/{pond}/propose")
    page.get_by_label("Title").fill("Herons")
    press(page, "Start")
    page.wait_for_url("**/browse")
    page.goto(pond_page(pond, "Heron", "edit"))
    rewrite(page, "A tall wading bird", "A grey wading bird")
    page.locator("#editor button.primary").click()
    expect(page.locator("#changed")).to_contain_text("A grey wading bird")
    page.wait_for_load_state()
    assert page.evaluate("Object.keys(localStorage)") == []

    comment = page.get_by_label("Comment", exact=True)
    comment.fill("Checked in the field guide.")
    press(page, "Assign")
    expect(page.locator("#comments")).to_contain_text("assigned it")
    expect(comment).to_have_value("Checked in the field guide.")
    press(page, "Accept")
    expect(page.locator("#state")).to_have_text("accepted")
    expect(page.locator("#comments li").last).to_contain_text("Checked in the field guide.")
    expect(comment).to_have_value("")


def test_the_reasoners_end_costs_neither_typing_nor_messages(visit, pond):
    page = visit("ada")
    page.goto(f"/p/{pond}/reasoner")
    press(page, "Classify")
    expect(page.locator("#roots")).to_be_visible()
    page.goto("/jobs")
    job = page.locator("main a[href^='/jobs/']").first.get_attribute("href")
    page.goto(pond_page(pond, "Heron", "edit"))
    rewrite(page, "A tall wading bird", "A grey wading bird")
    press(page, "Save")
    expect(page.locator("[data-message]")).to_have_text("Saved.")
    expect(page.locator("[hx-get^='/jobs/']")).to_have_count(0)

    # A term's page is brought up to date where it stands, which takes the waiting paragraph away.
    page.wait_for_load_state()
    page.locator("#search").fill("half a wor")
    page.evaluate(WAIT_FOR, job)
    expect(page.locator("[hx-get^='/jobs/']")).to_have_count(0)
    expect(page.locator("[data-message]")).to_have_text("Saved.")
    expect(page.locator("#search")).to_have_value("half a wor")

    page.goto(f"/p/{pond}/settings")
    with page.expect_navigation():
        press(page, "Save")
    told = page.locator("[data-message]").inner_text()
    with page.expect_navigation():
        page.evaluate(WAIT_FOR, job)
    expect(page.locator("[data-message]")).to_have_text(told)

    page.locator("#search").fill("half a wor")
    page.evaluate(WAIT_FOR, job)
    expect(page.locator(".finished")).to_be_visible()
    expect(page.locator("#search")).to_have_value("half a wor")
    with page.expect_navigation():
        press(page, "Show the result")
    expect(page.locator("[data-message]")).to_have_text(told)
    page.reload()
    expect(page.locator("[data-message]")).to_have_count(0)


def test_a_slow_reload_is_not_begun_again_by_the_next_look_at_the_job(visit, pond):
    page, reloads, settings = visit("ada"), [], f"/p/{pond}/settings"
    page.goto(settings)
    page.route("**/ended", lambda route: route.fulfill(headers={"HX-Refresh": "true"}))
    page.route(f"**{settings}", lambda route: reloads.append(route))
    page.evaluate(WAIT_FOR, "/ended")
    for _ in range(8):
        page.wait_for_event("response", lambda response: response.url.endswith("/ended"))
    assert len(reloads) == 1
    with page.expect_navigation():
        reloads[0].continue_()


def click_twice(page, name):
    """The second click comes while the answer to the first is on its way, so the server gets both."""
    sent = []

    def hold_the_first(route):
        if route.request.method == "POST" and route.request.is_navigation_request():
            sent.append(route.request.url)
            if len(sent) == 1:
                route.fetch(max_redirects=0)
                return route.fulfill(status=204)
        return route.continue_()

    page.route("**/*", hold_the_first)
    with page.expect_response(lambda response: response.status == 204):
        press(page, name)
    with page.expect_navigation():
        press(page, name)
    page.unroute("**/*")
    assert len(sent) == 2


def test_a_double_click_and_a_reload_have_one_effect(visit, pond):
    page = visit("bert")
    page.goto(f"/request?package={pond}&title=coot")
    click_twice(page, "Send the request")
    page.get_by_label("Comment", exact=True).fill("Seconded.")
    click_twice(page, "Comment")
    expect(page.locator("#comments li")).to_have_count(1)
    page.goto(f"/p/{pond}/topics?kind=request")
    expect(page.get_by_role("link", name="coot")).to_have_count(1)

    page.goto("/account/tokens")
    page.get_by_label("What it is for").fill("only once")
    press(page, "Make the token")
    expect(page.get_by_label("The new token")).to_be_visible()
    page.reload()
    page.goto("/account/tokens")
    expect(page.get_by_role("row").filter(has_text="only once")).to_have_count(1)
