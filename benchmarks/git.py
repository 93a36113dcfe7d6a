"""From a save in CL to its commit in a local repository, beside the OWL API's loading and saving of the file."""

import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from benchmarks.classify import java_peers
from benchmarks.sites import inside, wikint
from benchmarks.support import corpus, print_heading, print_row, run

TIMES = 5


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
        ours = inside(home, "git.saves", "cl", TIMES)
        commits = subprocess.run(["git", "-C", hub, "rev-list", "--count", "main"], check=True, capture_output=True)
        assert int(commits.stdout) == TIMES + 1
        peers = [run(*java, "save", source, Path(folder, "saved.ofn")) for _ in range(TIMES)]
    assert not any(each.status for each in peers)
    theirs = [(each.processor_seconds, each.seconds) for each in peers]
    print_heading([f"Median of {TIMES}, s", "Save to commit", "OWL API: load and save", "Ratio"])
    for part, title in enumerate(("Processor", "Clock")):
        one, other = (statistics.median(each[part] for each in side) for side in (ours, theirs))
        print_row([title, one, other, one / other])


if __name__ == "__main__":
    main()
