"""Discovery among few rules and among many, and events a second with one worker and with two."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.sites import inside, site_with, workers
from benchmarks.support import print_heading, print_row, run_parts

MATCHES = 10


def rule(name: str, need: str, give: str) -> list[str]:
    said = [("needs", f":{need}"), ("gives", f":{give}"), ("shared", '"true"')]
    said.append(("does", f'"derivation set <urn:bench:{give}> to <urn:bench:{need}>"'))
    return [f"Declaration(NamedIndividual(:{name}))", *(f"AnnotationAssertion(w:{p} :{name} {v})" for p, v in said)]


@contextmanager
def site_of(count: int) -> Iterator[Path]:
    """Ten rules match. Of the others, a tenth take what is had, and a tenth give what is wanted."""
    lines = ["SubClassOf(:Had :Input) SubClassOf(:Output :Wanted) Declaration(Class(:Last)) Declaration(Class(:Event))"]
    lines += ['AnnotationAssertion(w:kind :Event "event type") AnnotationAssertion(w:carries :Event :Start)']
    lines += [f"Declaration(Class(:{name}))" for name in ("Start", "Middle", "Wanted", "Input", "Datum")]
    lines += [*rule("first", "Start", "Middle"), *rule("second", "Middle", "Last")]
    for number in range(count):
        need = "Input" if number < MATCHES or number % 10 == 1 else f"In{number}"
        give = "Output" if number < MATCHES or number % 10 == 2 else f"Out{number}"
        lines += [f"SubClassOf(:In{number} :Datum) SubClassOf(:Out{number} :Datum)", *rule(f"rule{number}", need, give)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "rules.ofn")
        file.write_text("\n".join(["Prefix(:=<urn:bench:>) Prefix(w:=<urn:wikint:vocab#>) Ontology(", *lines, ")"]))
        with site_with(f"rules{count}", file) as home:
            inside(home, "loading.classify", f"rules{count}")
            yield home


def discovery() -> None:
    seconds = []
    for count in (100, 10_000):
        with site_of(count) as home:
            seconds.append(inside(home, "events.discovery", f"rules{count}", MATCHES))
    print_heading(["Discovery among 100 rules, ms", "Among 10,000, ms", "Ratio"])
    print_row([*(round(1000 * each, 1) for each in seconds), seconds[1] / seconds[0]])


def throughput() -> None:
    rates = []
    for count in (1, 2):
        with site_of(100) as home, workers(home, count, "events"):
            rates.append(inside(home, "events.throughput", "rules100", 400))
    print_heading(["Events a second, one worker", "Two workers", "Ratio"])
    print_row([*map(round, rates), rates[1] / rates[0]])


if __name__ == "__main__":
    run_parts(discovery, throughput)
