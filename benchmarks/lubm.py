"""LUBM(1), and renamed copies of it."""

import re
from pathlib import Path

from benchmarks.support import corpus

UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"


def universities(folder: Path, copies: int) -> list[Path]:
    """One RDF/XML file with the data, and the schema. Each copy has a university of its own."""
    files = [path.read_text(encoding="utf-8") for path in sorted(corpus("lubm", "data").glob("*.owl"))]
    end_of_header = "</owl:Ontology>"
    header = files[0].partition(end_of_header)[0] + end_of_header
    body = "".join(text.partition(end_of_header)[2].rpartition("</rdf:RDF>")[0] for text in files)
    renamed = (re.sub(r"University0\b", f"University0x{number}", body) for number in range(1, copies))
    data = folder / f"universities{copies}.owl"
    data.write_text("".join([header, body, *renamed, "</rdf:RDF>"]), encoding="utf-8")
    return [data, corpus("lubm", "univ-bench.owl")]
