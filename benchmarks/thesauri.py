"""A level of PhySH's tree of concepts, beside one of GO's tree of classes."""

from benchmarks.sites import inside, site_with
from benchmarks.support import corpus, print_heading, print_row


def main() -> None:
    found = []
    for name, file, kind in (("physh", "physh-skos.ttl", "concepts"), ("go", "go.obo.gz", "classes")):
        with site_with(name, corpus("ontologies", file)) as home:
            found.append(inside(home, "pages.levels", name, kind))
    print_heading(["Median", "PhySH, ms", "Of the same among GO's classes"])
    for what, seconds in found[0].items():
        print_row([what, round(1000 * seconds, 1), seconds / found[1][what]])


if __name__ == "__main__":
    main()
