"""Importing and exporting GO, beside the OWL API merely loading the same file into memory. Needs a JDK.

The targets: an import takes at most 1.2 times the OWL API's time and under 2 GB, an export no longer than the import,
and time and memory grow no faster than the file.
"""

import gzip
import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.classify import java_peers
from benchmarks.support import WIKINT, Run, corpus, print_heading, print_row, run

MOST_TIMES_THE_PEER = 1.2
MOST_MEGABYTES = 2000
# Two runs of the same work differ by about this much.
NOISE = 1.15


class Trip(NamedTuple):
    megabytes: float
    imported: Run
    exported: list[Run]


def succeeded(done: Run) -> Run:
    if done.status:
        sys.exit(f"A command ended with the status {done.status}.")
    return done


def in_and_out(source: Path, *outs: Path) -> Trip:
    with tempfile.TemporaryDirectory() as home:
        env = {"WIKINT_HOME": home}
        succeeded(run(WIKINT, "user", "list", env=env))
        imported = succeeded(run(WIKINT, "import", source, "--ontology", "go", env=env))
        size = source.stat().st_size / 1e6
        return Trip(size, imported, [succeeded(run(WIKINT, "export", "go", out, env=env)) for out in outs])


def a_quarter_of(obo: bytes) -> bytes:
    """Every fourth term, since the early ones have longer texts than the rest."""
    header, *stanzas = re.split(rb"(?m)^(?=\[)", obo)
    terms = [each for each in stanzas if each.startswith(b"[Term]")]
    return b"".join([header, *terms[::4], *(each for each in stanzas if not each.startswith(b"[Term]"))])


def misses(name: str, trip: Trip, peer: Run) -> list[str]:
    held = {
        "the import is too slow": trip.imported.seconds <= MOST_TIMES_THE_PEER * peer.seconds,
        "the import takes too much memory": trip.imported.megabytes < MOST_MEGABYTES,
        "an export is slower than the import": all(each.seconds <= trip.imported.seconds for each in trip.exported),
    }
    return [f"{name}: {miss}" for miss, holds in held.items() if not holds]


def main() -> None:
    java, obo = java_peers(), gzip.decompress(corpus("ontologies", "go.obo.gz").read_bytes())
    missed, trips, exports = [], [], ["Export as RDF/XML, s", "As OBO, s"]
    print_heading(["File", "MB", "Import, s", "Memory, MB", "OWL API, s", "Ratio", "Of processor time", *exports])
    with tempfile.TemporaryDirectory() as folder:
        quarter, whole, xml = Path(folder, "quarter.obo"), Path(folder, "go.obo"), Path(folder, "go.owl")
        quarter.write_bytes(a_quarter_of(obo))
        whole.write_bytes(obo)
        for name, source in (("A quarter of GO, OBO", quarter), ("GO, OBO", whole), ("GO, RDF/XML", xml)):
            trips.append(trip := in_and_out(source, xml, Path(folder, "out.obo")))
            ours, peer = trip.imported, succeeded(run(*java, "load", source))
            times = (
                peer.seconds,
                ours.seconds / peer.seconds,
                ours.processor_seconds / peer.processor_seconds,
                *(each.seconds for each in trip.exported),
            )
            print_row([name, round(trip.megabytes), ours.seconds, round(ours.megabytes), *times])
            missed += misses(name, trip, peer)
    small, large = trips[:2]
    size = large.megabytes / small.megabytes
    time = large.imported.processor_seconds / small.imported.processor_seconds
    memory = large.imported.megabytes / small.imported.megabytes
    print(f"\n{size:.1f} times the file takes {time:.1f} times the processor time and {memory:.1f} times the memory.")
    if max(time, memory) > size * NOISE:
        missed.append("Time or memory grows faster than the file")
    sys.exit("\n".join(missed) or None)


if __name__ == "__main__":
    main()
