"""All of PLANA's release files, beside ELK merely classifying its published full file; and static pages. Needs a JDK.

The target: at most twice ELK's processor time. Wikint's is of the whole command, on a site that hasn't classified yet.
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.classify import java_peers
from benchmarks.files import succeeded
from benchmarks.sites import site_with
from benchmarks.support import WIKINT, corpus, print_heading, print_row, run, run_parts

MOST_TIMES_THE_PEER = 2
ROUNDS = 3


def files() -> None:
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
    if ratio > MOST_TIMES_THE_PEER:
        sys.exit(f"The files take over {MOST_TIMES_THE_PEER} times ELK's time.")


def html() -> None:
    print_heading(["Ontology", "Terms", "Processor time, s", "Memory, MB", "Folder, MB", "The first search, MB"])
    for name, file in (("cl", "cl-edit.ofn"), ("go", "go.obo.gz")):
        with site_with(name, corpus("ontologies", file)) as home:
            out = home / "pages"
            made = succeeded(run(WIKINT, "export", name, out, "--html", env={"WIKINT_HOME": str(home)}))
            size = sum(path.stat().st_size for path in out.rglob("*") if path.is_file()) / 1e6
            terms, index = len(list(out.glob("terms/*.html"))), (out / "terms.js").stat().st_size / 1e6
        print_row([name.upper(), terms, made.processor_seconds, round(made.megabytes), round(size), index])


if __name__ == "__main__":
    run_parts(files, html)
