"""Steps that browser tests share."""

import re
from urllib.parse import quote

from playwright.sync_api import expect

from tests.support.site import PASSWORD, POND


def log_in(page, name, password=PASSWORD):
    page.goto("/login")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    press(page, "Log in")
    expect(page.get_by_role("button", name="Log out")).to_be_visible()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(scope, name):
    scope.get_by_role("link", name=name, exact=True).first.click()


def go_to(page, place, screen=None):
    """Through the package's bar."""
    follow(page.locator("#package-bar"), place)
    if screen:
        follow(page.get_by_role("navigation", name="In this place"), screen)


def pond_page(package, name, route="term"):
    return f"/p/{package}/{route}?iri={quote(POND + name, safe='')}"


def pick(field, typed, label):
    """Types into a picker, and takes the term that it offers."""
    field.fill(typed)
    field.page.get_by_role("option").filter(has_text=re.compile(f"^{label}")).first.click()


def script_of(page):
    expect(page.locator(".cm-content")).to_be_visible()
    return page.locator("#script").input_value()


def rewrite(page, old, new):
    """Changes the script in the open editor as a person would, through the keyboard."""
    script = script_of(page)
    assert old in script
    page.locator(".cm-content").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(script.replace(old, new))
