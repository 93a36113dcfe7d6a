"""SHACL libraries on the W3C's cases and on Brick: `python -P benchmarks/probes/shacl_libraries.py Brick.ttl`.

Run it in an environment of its own, with rdflib and the libraries to compare. Each gets two minutes for each task.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

SECONDS = 120
LIBRARIES = ("pyshacl", "pyshacl_turbo", "shifty", "shacl", "shacl_rust", "pyrudof")
BRICK = "https://brickschema.org/schema/Brick#"


def results(library: str, data: str, shapes: str) -> int:
    """How many results the library reports for two Turtle files."""
    module = __import__(library)
    if library == "shacl":
        return len(module.validate(data, shapes).results)
    if library == "shacl_rust":
        return len(module.validate_file(data, shapes)["results"])
    import rdflib

    if library == "pyrudof":
        rudof = module.Rudof(module.RudofConfig())
        rudof.read_data(data, base=Path(data).as_uri())
        rudof.read_shacl(shapes, base=Path(shapes).as_uri())
        rudof.validate_shacl()
        text = rudof.serialize_shacl_validation_results(module.ResultShaclValidationFormat.Turtle)
        report = rdflib.Graph().parse(data=text, format="turtle")
    elif library == "shifty":
        report = module.validate(Path(data), Path(shapes), infer=False, base=Path(data).as_uri())[1]
    else:
        report = module.validate(data, shacl_graph=shapes)[1]
    return len(list(report.objects(None, rdflib.SH.result)))


def cases() -> list[tuple[str, str, int | None]]:
    """The data, the shapes, and the number of results; None where the shapes must be refused."""
    import rdflib

    test = rdflib.Namespace("http://www.w3.org/ns/shacl-test#")
    manifest = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
    found = []
    for path in sorted(Path(os.environ["WIKINT_CORPUS"], "w3c-shacl").rglob("*.ttl")):
        graph = rdflib.Graph().parse(path)
        for case in graph.subjects(rdflib.RDF.type, test.Validate):
            action, result = graph.value(case, manifest.action), graph.value(case, manifest.result)
            files = (graph.value(action, part).removeprefix("file://") for part in (test.dataGraph, test.shapesGraph))
            count = None if result == test.Failure else len(list(graph.objects(result, rdflib.SH.result)))
            found.append((*files, count))
    return found


def passed(library: str, listed: str) -> int:
    total = 0
    for data, shapes, wanted in json.loads(Path(listed).read_text()):
        got = None
        with suppress(BaseException):
            got = results(library, data, shapes)
        total += got == wanted
    return total


def building(rooms: int) -> str:
    """Each room has a sensor, and every tenth sensor is wrongly said to feed its room."""
    lines = [f"@prefix b: <{BRICK}> . @prefix e: <https://example.org/> ."]
    for n in range(rooms):
        lines.append(f"e:room{n} a b:Room ; b:hasPoint e:sensor{n} . e:sensor{n} a b:Air_Temperature_Sensor .")
        lines += [f"e:sensor{n} b:hasLocation e:room{n} ."] * (n % 10 == 0)
    return "\n".join(lines)


def apart(*arguments: str) -> str:
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__, *arguments], capture_output=True, text=True, timeout=SECONDS
        )
    except subprocess.TimeoutExpired:
        return f"over {SECONDS} s"
    return (done.stdout.strip() or done.stderr.strip()).split("\n")[-1][:100]


def main(brick: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        listed, data = Path(folder, "cases.json"), Path(folder, "data.ttl")
        listed.write_text(json.dumps(cases()))
        data.write_text(Path(brick).read_text() + building(100))
        for library in LIBRARIES:
            row = library, apart("cases", library, str(listed)), apart("brick", library, str(data), brick)
            print(*row, sep=" | ", flush=True)


if __name__ == "__main__":
    if sys.argv[1] == "cases":
        print(passed(*sys.argv[2:]), "cases with the right number of results")
    elif sys.argv[1] == "brick":
        count, megabytes = results(*sys.argv[2:]), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(f"{count} results, {time.process_time():.1f} s of CPU, {megabytes} MB")
    else:
        main(sys.argv[1])
