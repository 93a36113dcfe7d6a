"""A site with ten times GO beside one with GO, and many people on one site during a classification."""

import gzip
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.sites import site_with
from benchmarks.support import corpus

COPIES = 10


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
