"""From a save in CL on a running site to its commit, beside the OWL API's loading and saving of the file."""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.classify import java_peers
from benchmarks.sites import serving, wikint
from benchmarks.support import corpus, print_heading, print_row, run
from wikint.client import Client

TIMES = 5
MOST_OF_THE_PEER = 0.25


def seconds_to_commit(client: Client, branch: Path, term: str) -> float:
    def tip() -> str:
        return branch.read_text() if branch.exists() else ""

    before, started = tip(), time.perf_counter()
    synonym = f'AnnotationAssertion(oboInOwl:hasExactSynonym {term} "a new synonym")'
    client.call("axiom.add", package="cl", axiom=synonym, summary="Add a synonym")
    while tip() == before:
        assert time.perf_counter() - started < 120
        time.sleep(0.005)
    return time.perf_counter() - started


def main() -> None:
    source, java = corpus("ontologies", "cl-edit.ofn"), java_peers()
    with tempfile.TemporaryDirectory() as folder:
        work, hub, home = (Path(folder, name) for name in ("work", "hub.git", "home"))
        work.mkdir()
        shutil.copy(source, work)
        git = ["git", "-C", str(work), "-c", "user.name=Colleague", "-c", "user.email=colleague@example.org"]
        for words in (
            ["init", "-b", "main"],
            ["add", "."],
            ["commit", "-m", "Start"],
            ["clone", "--bare", ".", str(hub)],
        ):
            subprocess.run([*git, *words], check=True, capture_output=True)
        wikint(home, "git", "link", "cl", hub, "--file", source.name)
        wikint(home, "user", "add", "admin", "--admin")
        token, ours = wikint(home, "token", "admin").strip(), []
        terms = re.findall(r"Declaration\(Class\((obo:CL_\d+)", source.read_text())[::100][:TIMES]
        with serving(home) as address:
            for term in terms:
                # Each save comes after a rest, as a person's does.
                time.sleep(12)
                ours.append(seconds_to_commit(Client(address, token), hub / "refs/heads/main", term))
        commits = subprocess.run(["git", "-C", hub, "rev-list", "--count", "main"], check=True, capture_output=True)
        assert int(commits.stdout) == TIMES + 1
        peers = [run(*java, "save", source, Path(folder, "saved.ofn")) for _ in range(TIMES)]
    assert not any(each.status for each in peers)
    theirs = [each.seconds for each in peers]
    print_heading([f"Of {TIMES}, s", "Save to commit", "OWL API: load and save", "Ratio"])
    for title, pick in (("Median", statistics.median), ("Slowest", max)):
        print_row([title, pick(ours), pick(theirs), pick(ours) / pick(theirs)])
    if statistics.median(ours) >= MOST_OF_THE_PEER * statistics.median(theirs):
        sys.exit(f"The median isn't under {MOST_OF_THE_PEER} of the OWL API's.")


if __name__ == "__main__":
    main()
