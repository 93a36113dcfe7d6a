"""A site with ten times GO beside one with GO, over HTTP. Neither is classified."""

import gzip
import re
import statistics
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks.clients.visitors import Visitor
from benchmarks.sites import inside, serving, site_with, web_processes
from benchmarks.support import corpus, print_heading, print_row, timed

COPIES = 10
SAMPLE = 100
PROCESS = "http://purl.obolibrary.org/obo/GO_0008150"


@contextmanager
def ten_times_go() -> Iterator[Path]:
    """`go10` is GO and imports nine copies with IDs of their own. They have its words, so a search meets them all."""
    text = gzip.decompress(corpus("ontologies", "go.obo.gz").read_bytes()).decode()
    names = [f"go{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"[: COPIES - 1]]
    imports = "".join(f"import: http://purl.obolibrary.org/obo/{name}.owl\n" for name in names)
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{name}.obo") for name in ("go", *names)]
        files[0].write_text(text.replace("ontology: go\n", f"{imports}ontology: go\n", 1))
        for name, file in zip(names, files[1:], strict=True):
            copy = re.sub(r"\bGO:", f"{name.upper()}:", text.replace("ontology: go\n", f"ontology: {name}\n", 1))
            file.write_text(re.sub(r"(?m)^name: .*", rf"\g<0> {name}", copy))
        with site_with("go10", *files) as home:
            yield home


STEPS: dict[str, Callable[[Visitor, str, str, str], None]] = {
    "A term's page, ms": lambda visitor, iri, label, other: visitor.read(iri),
    "A level of the tree, ms": lambda visitor, iri, label, other: visitor.browse(iri),
    "A search for a label, ms": lambda visitor, iri, label, other: visitor.search(label),
    "A search for its first word, ms": lambda visitor, iri, label, other: visitor.search(label.split()[0]),
    "Saving a comment, ms": lambda visitor, iri, label, other: visitor.save(iri, 'Annotations: rdfs:comment "new"'),
    "Saving a parent, with the check, ms": lambda visitor, iri, label, other: visitor.save(
        iri, f"SubClassOf: <{other}>"
    ),
}


@contextmanager
def visiting(home: Path, name: str) -> Iterator[Visitor]:
    token = inside(home, "visitors.tokens", 1)[0]
    with serving(home) as url:
        yield Visitor(url, name, token)


def largest_memory(home: Path, visitor: Visitor) -> float:
    # Its check reaches most of the site, so it takes all the time and memory that a check is allowed.
    visitor.save(PROCESS, f"SubClassOf: <{PROCESS}X>")
    statuses = [(each / "status").read_text() for each in web_processes(home)]
    return max(int(status.split("VmHWM:")[1].split()[0]) for status in statuses) / 1024


def report(title: str, small: float, large: float) -> None:
    print_row([title, round(small), round(large), large / small])


def main() -> None:
    """Medians over random terms of GO itself. The sites take turns, so a slow spell of the machine meets both."""
    with site_with("go", corpus("ontologies", "go.obo.gz")) as small, ten_times_go() as large:
        terms = inside(small, "visitors.terms", "go", SAMPLE)
        cases = [(*term, other[0]) for term, other in zip(terms, reversed(terms), strict=True)]
        with visiting(small, "go") as first, visiting(large, "go10") as second:
            print_heading(["Median", "GO", "Ten times GO", "Ratio"])
            for title, step in STEPS.items():
                pairs = [[timed(partial(step, visitor, *case)) for visitor in (first, second)] for case in cases]
                # The first quarter warms the sites.
                warmed = zip(*pairs[SAMPLE // 4 :], strict=True)
                report(title, *(1000 * statistics.median(seconds) for seconds in warmed))
            report("The web process at its largest, MB", largest_memory(small, first), largest_memory(large, second))


if __name__ == "__main__":
    main()
