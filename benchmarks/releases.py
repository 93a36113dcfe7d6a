"""All of PLANA's release files, beside ELK merely classifying its published full file. Needs a JDK.

The target: at most twice ELK's processor time. Wikint's is of the whole command, on a site that hasn't classified yet.
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.classify import java_peers
from benchmarks.files import succeeded
from benchmarks.support import WIKINT, corpus, print_heading, print_row, run

MOST_TIMES_THE_PEER = 2
ROUNDS = 3


def main() -> int:
    project, java = corpus("projects", "plana"), java_peers()
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as folder:
        site = Path(folder, "site")
        succeeded(run(WIKINT, "import", project, "--ontology", "plana", env={"WIKINT_HOME": str(site)}))
        for number in range(ROUNDS):
            home, out = shutil.copytree(site, Path(folder, f"site-{number}")), Path(folder, f"out-{number}")
            made = run(WIKINT, "export", "plana", out, "--artefact", "all", env={"WIKINT_HOME": str(home)})
            ours.append(succeeded(made).processor_seconds)
            theirs.append(succeeded(run(*java, "elk", project / "released/plana-full.owl")).processor_seconds)
        count = sum(path.is_file() for path in out.rglob("*"))
    ratio = statistics.median(ours) / statistics.median(theirs)
    print_heading(["Files", "Wikint, s", "ELK, s", "Ratio"])
    print_row([count, statistics.median(ours), statistics.median(theirs), ratio])
    return int(ratio > MOST_TIMES_THE_PEER)


if __name__ == "__main__":
    sys.exit(main())
