"""Two people on one page."""

from playwright.sync_api import expect

from tests.support.browser import follow, pond_page, press, rewrite, script_of
from tests.support.peers.programs import wait_until


def test_a_lock_its_expiry_and_a_merge(visit, pond):
    ada, bert = visit("ada"), visit("bert")
    ada.goto(pond_page(pond, "Heron", "edit"))
    rewrite(ada, "A tall wading bird", "A tall, grey wading bird")

    bert.goto(pond_page(pond, "Heron"))
    expect(bert.locator("[data-lock]")).to_contain_text("ada holds a lock on this page until")
    first_expiry = bert.locator("[data-lock] time").get_attribute("datetime")
    wait_until(
        lambda: bert.reload() and bert.locator("[data-lock] time").get_attribute("datetime") > first_expiry,
        "the open editor to renew its lease",
    )
    follow(bert, "Edit")
    press(bert, "Script")
    rewrite(bert, "SubClassOf:", "SubClassOf: 'lives in' some 'reed bed',")
    press(bert, "Save")
    expect(bert.get_by_role("alert")).to_contain_text("ada")
    assert "reed bed" in script_of(bert)

    # Ada closes her laptop.
    ada.context.set_offline(True)
    expect(ada.locator("#lease")).to_contain_text("could not be renewed")
    expect(bert.locator("[data-lock]")).to_have_count(0)
    ada.context.set_offline(False)
    expect(ada.locator("[data-lock]")).to_contain_text("bert holds a lock")
    press(bert, "Save")
    expect(bert.locator("#axioms")).to_contain_text("reed bed")

    press(ada, "Save")
    expect(ada.get_by_role("status").first).to_contain_text("merged")
    expect(ada.locator(".definition")).to_contain_text("A tall, grey wading bird")
    expect(ada.locator("#axioms")).to_contain_text("reed bed")


def test_a_broken_lock_and_a_clash_that_keeps_both_sides(visit, pond):
    ada, bert = visit("ada"), visit("bert")
    ada.goto(pond_page(pond, "Bird", "edit"))
    rewrite(ada, "An animal with feathers.", "An animal with a beak.")
    ada.context.set_offline(True)

    bert.goto(pond_page(pond, "Bird", "edit"))
    expect(bert.locator("[data-lock]")).to_have_count(0)
    rewrite(bert, "An animal with feathers.", "An animal with wings.")
    press(bert, "Save")
    follow(bert, "More")
    press(bert, "Lock the branch")
    expect(bert.locator("[data-lock]")).to_contain_text("You hold a lock on bird and all below it")

    ada.context.set_offline(False)
    elsewhere = ada.context.new_page()
    elsewhere.goto(pond_page(pond, "Mallard"))
    expect(elsewhere.locator("[data-lock]")).to_contain_text("bert holds a lock on bird and all below it")
    press(elsewhere, "Break the lock")
    expect(elsewhere.locator("[data-lock]")).to_have_count(0)

    press(ada, "Save")
    expect(ada.locator("#clash mark")).to_contain_text(["with wings", "with a beak"])
    assert "with wings" in script_of(ada)
    assert "with a beak" in script_of(ada)
    press(ada, "Save")
    expect(ada.locator("main")).to_contain_text("An animal with wings.")
    expect(ada.locator("main")).to_contain_text("An animal with a beak.")
