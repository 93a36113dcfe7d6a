"""Costs that must not grow faster than the job, each at N and at 10 N, on a site that holds nothing else."""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.sites import inside, wikint
from benchmarks.support import print_heading, print_row

# Each is a function of `probes.growth`, with its N.
CASES = {
    "importers": 100,
    "packages": 100,
    "versions": 2000,
    "depth": 300,
    "members": 20_000,
    "axioms": 500,
    "disjoint": 500,
    "people": 220,
    "uses": 5000,
    "private_terms": 1000,
    "literal": 500_000,
}


def main() -> None:
    print_heading(["Case", "N", "At N", "At 10 N", "Ratio"])
    with tempfile.TemporaryDirectory() as folder:
        wikint(empty := Path(folder, "empty"), "user", "add", "admin", "--admin")
        for case in sys.argv[1:] or CASES:
            sizes = CASES[case], 10 * CASES[case]
            homes = (shutil.copytree(empty, Path(folder, f"{case}-{size}")) for size in sizes)
            small, large = (inside(home, f"growth.{case}", size) for home, size in zip(homes, sizes, strict=True))
            for what, value in small.items():
                print_row([what, f"{sizes[0]:,}", f"{value:,}", f"{large[what]:,}", large[what] / value])


if __name__ == "__main__":
    main()
