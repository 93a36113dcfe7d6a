"""On GO, from a click in the tree to the term shown, beside a full load of that term's page in release 0.1.0.

The target: at most half. Needs Chromium, and a clone that has the release's commit.
"""

import io
import os
import re
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from importlib.metadata import distributions
from pathlib import Path
from unittest.mock import patch

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.sites import inside, serving, site_with
from benchmarks.support import WIKINT, corpus, percentile, print_heading, print_row

RELEASE = "07d6a5f7533f86e17a01dbe6c5d86070f701cc32"
MOST_OF_THE_RELEASE = 0.5
STARTS, CLICKS_A_START = 11, 4
PASSWORD = "only-for-this-benchmark"

# Until the frame with the new heading has been drawn. No button goes down first, so nothing is fetched ahead.
TIMED_CLICK = """async link => {
    const shown = new Promise(done => document.addEventListener("workbench:shown", done, { once: true }));
    const start = performance.now();
    link.click();
    await shown;
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    if (document.querySelector("h1").textContent !== link.textContent) throw new Error("Another term is shown.");
    return performance.now() - start;
}"""
# Until it is both loaded and drawn, with styles and scripts in the browser's cache.
LOAD_TIME = """async () => {
    const paints = await new Promise(done => new PerformanceObserver(done).observe({ type: "paint", buffered: true }));
    return Math.max(paints.getEntries()[0].startTime, performance.getEntriesByType("navigation")[0].loadEventStart);
}"""
# So that what one page has left to do isn't timed as the other's.
SETTLED = "() => new Promise(done => requestAnimationFrame(() => requestIdleCallback(done)))"


def unpack_release(code: Path) -> None:
    """With those of its libraries that today's code has done away with, which pip fetches."""
    archive = subprocess.run(["git", "archive", RELEASE], check=True, stdout=subprocess.PIPE).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(code)
    pins = re.findall(r"^([\w.-]+)==([\w.]+)$", (code / "requirements.txt").read_text(), re.MULTILINE)
    if lacking := [f"{name}=={version}" for name, version in pins if not list(distributions(name=name))]:
        subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", code, *lacking], check=True)


@contextmanager
def as_the_release(code: Path) -> Iterator[None]:
    """Processes that start within the block run the release's code."""
    with chdir(code), patch.dict(os.environ, PYTHONPATH=str(code)):
        yield


@contextmanager
def both_sites() -> Iterator[tuple[str, str, list[str]]]:
    """The release's address and today's, which serve copies of one classified import; and some random classes."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        code, file = Path(folder, "release"), corpus("ontologies", "go.obo.gz").resolve()
        unpack_release(code)
        with as_the_release(code):
            home = stack.enter_context(site_with("go", file, kept_as="go-0.1.0"))
            inside(home, "loading.classify", "go")
            adding = [WIKINT, "user", "add", "editor", "--admin", "--password-stdin"]
            subprocess.run(adding, input=PASSWORD, env={**os.environ, "WIKINT_HOME": str(home)}, check=True, text=True)
            copy = Path(shutil.copytree(home, Path(folder, "home")))
            release = stack.enter_context(serving(home))
        today = stack.enter_context(serving(copy))
        inside(copy, "loading.classify", "go")
        yield release, today, inside(copy, "pages.addresses", "go", STARTS)


def opened(browser: Browser, address: str, user: str | None) -> Page:
    page = browser.new_context(base_url=address).new_page()
    if user:
        page.goto("/login")
        page.get_by_label("Username").fill(user)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Log in", exact=True).click()
        page.get_by_role("button", name="Log out").wait_for()
    return page


def measure(release: Page, today: Page, starts: list[str]) -> tuple[list[float], list[float]]:
    """From each start, clicks on the terms next to it in the tree. The sites take turns; the first start warms up."""
    loads, clicks = [], []
    for start in starts:
        today.goto(start)
        today.locator("#tree [aria-current]").first.wait_for()
        today.wait_for_load_state("networkidle")
        links = today.locator("#tree a")
        at = links.evaluate_all("links => links.findIndex(link => link.closest('li').ariaCurrent)")
        for place in sorted(range(links.count()), key=lambda place: abs(place - at))[1 : CLICKS_A_START + 1]:
            release.goto(links.nth(place).get_attribute("href") or "")
            loads.append(release.evaluate(LOAD_TIME))
            release.evaluate(SETTLED)
            clicks.append(links.nth(place).evaluate(TIMED_CLICK))
            today.evaluate(SETTLED)
    today.close()
    return loads[CLICKS_A_START:], clicks[CLICKS_A_START:]


def main() -> int:
    ratios = []
    with both_sites() as (release, today, starts), sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which(os.environ.get("WIKINT_CHROMIUM", "chromium"))
        )
        print_heading(["As", "Full load in 0.1.0, ms", "Click, ms", "Ratio of the medians", "Of the 90th percentiles"])
        for words, user in (("A visitor", None), ("An editor", "editor")):
            loads, clicks = measure(opened(browser, release, user), opened(browser, today, user), starts)
            load, click = statistics.median(loads), statistics.median(clicks)
            ratios.append(click / load)
            print_row([words, round(load), round(click), ratios[-1], percentile(clicks, 90) / percentile(loads, 90)])
    return int(max(ratios) > MOST_OF_THE_RELEASE)


if __name__ == "__main__":
    sys.exit(main())
