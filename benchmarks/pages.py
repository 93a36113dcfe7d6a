"""Pages and the editor's check on a site with GO, beside a site with pizza alone. Both are classified."""

from benchmarks.sites import inside, site_with
from benchmarks.support import corpus, print_heading, print_row


def main() -> None:
    found, checks = [], []
    for name, file in (("pizza", "pizza.owl"), ("go", "go.obo.gz")):
        with site_with(name, corpus("ontologies", file)) as home:
            inside(home, "loading.classify", name)
            found.append(inside(home, "pages.reading", name))
            checks.append(inside(home, "pages.checks", name))
    print_heading(["Median", "Pizza, ms", "GO, ms", "Ratio", "Most queries: pizza", "GO"])
    for kind, (small, few) in found[0].items():
        large, many = found[1][kind]
        print_row([kind, round(1000 * small), round(1000 * large), large / small, few, many])
    print_row(
        ["The check of a one-axiom edit", *(round(1000 * each) for each in checks), checks[1] / checks[0], "", ""]
    )


if __name__ == "__main__":
    main()
