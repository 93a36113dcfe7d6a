"""The report on GO beside GO's import: on the file, in the wiki, and again after an edit. In seconds of CPU."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.sites import inside, wikint
from benchmarks.support import WIKINT, corpus, print_heading, print_row


def seconds_of(work: Callable[[], object]) -> float:
    before = os.times()
    work()
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    go = corpus("ontologies", "go.obo.gz")
    command = [WIKINT, "report", str(go), "--fail-on", "none"]
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder, "home")
        wikint(home, "user", "add", "admin", "--admin")
        importing = seconds_of(lambda: wikint(home, "import", go, "--ontology", "go", "--public"))
        found = {"`wikint report`": seconds_of(lambda: subprocess.run(command, check=True, capture_output=True))}
        found |= inside(home, "report.times", "go")
    print_heading(["On GO", "Seconds", "Ratio to the import"])
    for name, seconds in found.items():
        print_row([name, f"{seconds:.3f}", f"{seconds / importing:.4f}"])


if __name__ == "__main__":
    main()
