"""A site with ten times GO beside one with GO, over HTTP. Neither is classified."""

import gzip
import re
import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks.sites import inside, serving, site_with
from benchmarks.support import corpus, print_heading, print_row, timed
from benchmarks.visitors import Visitor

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


def measure(home: Path, name: str) -> dict[str, float]:
    """Medians over random terms of GO itself. The first quarter warms the site."""
    token, terms = inside(home, "visitors.tokens", 1)[0], inside(home, "visitors.terms", name, SAMPLE)
    with serving(home) as url:
        visitor = Visitor(url, name, token)
        steps = {
            "A term's page, ms": lambda iri, label, other: visitor.read(iri),
            "A level of the tree, ms": lambda iri, label, other: visitor.browse(iri),
            "A search for a label, ms": lambda iri, label, other: visitor.search(label),
            "A search for its first word, ms": lambda iri, label, other: visitor.search(label.split()[0]),
            "Saving a comment, ms": lambda iri, label, other: visitor.save(iri, 'Annotations: rdfs:comment "new"'),
            "Saving a parent, with the check, ms": lambda iri, label, other: visitor.save(
                iri, f"SubClassOf: <{other}>"
            ),
        }
        cases = [(*term, other[0]) for term, other in zip(terms, reversed(terms), strict=True)]
        found = {
            title: 1000 * statistics.median([timed(partial(step, *case)) for case in cases][SAMPLE // 4 :])
            for title, step in steps.items()
        }
        # Its check reaches most of the site, so it takes all the time and memory that a check is allowed.
        visitor.save(PROCESS, f"SubClassOf: <{PROCESS}X>")
        status = Path("/proc", (home / "serve.pid").read_text(), "status").read_text()
    return found | {"The web process at its largest, MB": int(status.split("VmHWM:")[1].split()[0]) / 1024}


def main() -> None:
    with site_with("go", corpus("ontologies", "go.obo.gz")) as home:
        small = measure(home, "go")
    with ten_times_go() as home:
        large = measure(home, "go10")
    print_heading(["Median", "GO", "Ten times GO", "Ratio"])
    for title in small:
        print_row([title, round(small[title]), round(large[title]), large[title] / small[title]])


if __name__ == "__main__":
    main()
