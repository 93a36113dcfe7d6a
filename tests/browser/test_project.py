"""A lead curator moves an ODK project in, by choosing its folder."""

from playwright.sync_api import expect

from tests.support.browser import follow, press
from tests.support.projects import newt_copy


def test_a_chosen_folder_becomes_a_project(visit, tmp_path):
    page, folder = visit("ada"), newt_copy(tmp_path)
    (folder / "src/Übersicht.txt").write_text("kept")
    (folder / ".env").write_text("not sent")
    page.goto("/upload")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a folder instead").click()
    chooser.value.set_files(folder)
    expect(page.get_by_text("20 files are ready")).to_be_visible()
    page.get_by_label("Name").fill("newt-folder")
    press(page, "Upload")
    follow(page, "Open newt-folder")
    follow(page, "See its files and their roles")
    expect(page.locator("h1")).to_have_text("Newt Anatomy Ontology")
    expect(page.locator("main")).to_contain_text("src/Übersicht.txt")
    expect(page.locator("main")).to_contain_text("The list of organs for the poster.")
