"""Loading only what a question needs, keeping inferences up to date, and sharing a job. Needs Konclude.

Give `questions`, `advice`, `edits`, `checks`, `individuals` or `sharing` to run one part.
"""

import tempfile
from pathlib import Path

from benchmarks.classify import konclude_seconds
from benchmarks.lubm import UB, universities
from benchmarks.seating import seating
from benchmarks.sites import inside, site_with, workers
from benchmarks.support import corpus, print_heading, print_row, run_parts


def questions() -> None:
    print_heading(
        ["A subclass question", "Pages loaded, %", "From its module, s", "From everything, s", "Times faster"]
    )
    for name in ("hp", "go"):
        with site_with(name, corpus("ontologies", f"{name}.obo.gz")) as home:
            share, module, everything = inside(home, "loading.questions", name)
            print_row([name.upper(), 100 * share, f"{module:.3f}", everything, round(everything / module)])


def advice() -> None:
    """An argument in steps and the first repair, against the first explanation."""
    with site_with("go", corpus("ontologies", "go.obo.gz")) as home:
        rows = inside(home, "advice.seconds", "go", 50)
    print_heading(["On GO", "Median, ms", "Median ratio", "Worst ratio"])
    for title, (seconds, median, worst) in rows.items():
        print_row([title, round(1000 * seconds), median, worst])


def edits() -> None:
    file = corpus("ontologies", "go.obo.gz")
    with site_with("go", file) as home, workers(home, 1, "long"):
        inside(home, "loading.through_workers", "go")
        save, whole = inside(home, "loading.edits", "go")
    peer = konclude_seconds(file)
    assert peer
    print_heading(["Save with its check, s", "Until inferences are stored, s", "Konclude on GO, s", "Ratio"])
    print_row([save, whole, peer, whole / peer])


def checks() -> None:
    """The check of an edit where nominals make every class depend on the individuals."""
    with site_with("family", corpus("ontologies", "roberts-family.owx")) as home:
        whole, rows = inside(home, "loading.family_checks", "family")
    columns = "Its preview, s", "Of a classification", "Again, for its save, s", "With no classification, s"
    print_heading(["Edit in the Roberts family", *columns])
    for title, (first, again, unclassified) in rows.items():
        print_row([title, first, first / whole, again, unclassified])
    print(f"\nIt takes {whole:.1f} s to classify and store.")


def individuals() -> None:
    print_heading(["Is one student a Student?", "Seconds", "Memory, MB", "Pages loaded"])
    student = "http://www.Department3.University0.edu/GraduateStudent7"
    for copies in (1, 10):
        name = f"lubm{copies}"
        with tempfile.TemporaryDirectory() as folder, site_with(name, *universities(Path(folder), copies)) as home:
            with workers(home, 2, "long"):
                inside(home, "loading.through_workers", name)
            seconds, megabytes, pages = inside(home, "loading.about_one", name, UB + "Student", student)
            print_row([f"LUBM(1) × {copies}", f"{seconds:.3f}", round(megabytes), pages])


def sharing() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "seating.ofn")
        file.write_bytes(seating(200, 8))
        with site_with("seating", file) as home:
            seconds = []
            for count in (1, 2):
                with workers(home, count, "long"):
                    task = inside(home, "loading.cost_of_a_task", "seating")
                    seconds.append((task, inside(home, "loading.through_workers", "seating")))
    (task, one), (_, two) = seconds
    shared = max(0, 2 * (one - two))
    print_heading(["One worker, s", "Two, s", "Times faster", "Not shared, s", "Shared, s", "An empty task, s"])
    print_row([one, two, one / two, one - shared, shared, f"{task:.3f}"])
    # Handed out one at a time, the nth task costs `task`, and its worker saves about `shared / n²`.
    print(f"\nEstimated: the gain ends near {(shared / task) ** 0.5:.0f} workers.\n")
    print_heading(["Workers", "Estimated time, s", "Shared work from which the last one gains, s"])
    for count in (10, 100):
        print_row([count, one - shared + shared / count, task * count**2])


if __name__ == "__main__":
    run_parts(questions, advice, edits, checks, individuals, sharing)
