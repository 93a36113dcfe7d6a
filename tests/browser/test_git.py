"""A manager links a repository, edits, and settles a clash."""

from playwright.sync_api import expect

from tests.support.browser import follow, press, rewrite
from tests.support.peers.colleague import FILE, Colleague
from tests.support.peers.git_hosts import sshd
from tests.support.peers.programs import wait_until
from wikint.cluster import free_port

DOG = "/p/zoo-in-git/edit?iri=https://example.org/zoo%23Dog"


def relabel(page, old, new):
    page.goto(DOG)
    rewrite(page, f'"{old}"', f'"{new}"')
    page.get_by_label("Summary").fill(f"Say {new}")
    press(page, "Save")
    expect(page.locator("h1")).to_contain_text(new)


def test_link_edit_and_settle_a_clash(visit, tmp_path):
    carla, page = Colleague(tmp_path), visit("ada")
    with sshd(tmp_path, free_port()) as server:
        page.goto("/git/new")
        page.get_by_label("Name").fill("zoo-in-git")
        page.get_by_label("Repository").fill(f"{server}{carla.hub}")
        page.get_by_label("File").fill(FILE)
        press(page, "Link")
        (tmp_path / "keys").write_text(page.locator("#deploy-key").inner_text())
        press(page, "Sync now")
        expect(page.locator("#git-state")).to_contain_text("In step")

        relabel(page, "dog", "hound")
        wait_until(lambda: carla.log()[-1] == "ada: Say hound", "the commit")
        carla.pull()
        carla.replace('"hound"', '"cur"', "Say cur")
        relabel(page, "hound", "mutt")
        wait_until(lambda: page.goto("/o/zoo-in-git/") and page.get_by_text("Paused at a clash").count(), "the clash")
        follow(page, "See what to do")
        expect(page.locator(".columns section", has_text="In the repository")).to_contain_text("cur")
        expect(page.locator(".columns section", has_text="In the wiki")).to_contain_text("mutt")
        press(page, "Take the wiki’s side")
        expect(page.locator("#git-state")).to_contain_text("In step")
        assert ('"mutt"' in carla.pull(), carla.log()[-2:]) == (True, ["Carla: Say cur", "ada: Say mutt"])

        page.get_by_text("Remove the link…").click()
        press(page, "Remove the link")
        expect(page.get_by_text("The link is gone")).to_be_visible()
