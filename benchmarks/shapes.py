"""Validating an edit of one page, among 10,000 and 100,000 individuals, beside pySHACL's run on the 10,000."""

import tempfile
import time
from pathlib import Path

import pyshacl
import rdflib

from benchmarks.sites import inside, site_with
from benchmarks.support import print_heading, print_row

SHAPES = """
@prefix : <https://example.org/kennel#> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
<https://example.org/kennel> a owl:Ontology .
:Dog a owl:Class . :Person a owl:Class . :owner a owl:ObjectProperty . :age a owl:DatatypeProperty .
:Named a sh:NodeShape ; sh:targetClass :Dog, :Person ; sh:property [ sh:path rdfs:label ; sh:minCount 1 ] .
:DogShape a sh:NodeShape ; sh:targetClass :Dog ;
    sh:property [ sh:path :owner ; sh:minCount 1 ; sh:maxCount 1 ; sh:class :Person ],
        [ sh:path :age ; sh:maxCount 1 ; sh:datatype xsd:integer ; sh:maxInclusive 30 ] .
:PersonShape a sh:NodeShape ; sh:targetClass :Person ;
    sh:property [ sh:path [ sh:inversePath :owner ] ; sh:maxCount 4 ] .
"""


def kennel(individuals: int) -> str:
    """Each person has four dogs."""
    people = (f':person{n} a :Person ; rdfs:label "person {n}" .' for n in range(individuals // 5))
    dogs = (
        f':dog{n} a :Dog ; rdfs:label "dog {n}" ; :owner :person{n // 4} ; :age {n % 20} .'
        for n in range(individuals // 5 * 4)
    )
    return "\n".join([SHAPES, *people, *dogs])


def main() -> None:
    data, shapes = (rdflib.Graph().parse(data=text, format="turtle") for text in (kennel(10_000), SHAPES))
    start = time.process_time()
    assert pyshacl.validate(data, shacl_graph=shapes)[0]
    peer = time.process_time() - start
    print_heading(["Work", "Individuals", "Seconds of CPU", "Ratio to pySHACL"])
    print_row(["pySHACL, on a graph that is loaded", "10,000", f"{peer:.3f}", "1"])
    for size in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "kennel.ttl")).write_text(kennel(size))
            with site_with(f"kennel{size}", file) as home:
                for name, seconds in inside(home, "shapes.times", f"kennel{size}").items():
                    print_row([name, f"{size:,}", f"{seconds:.3f}", f"{seconds / peer:.4f}"])


if __name__ == "__main__":
    main()
