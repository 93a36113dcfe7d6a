"""What the benchmarks share: the corpus, clocks, and the table that they print."""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

WIKINT = str(Path(sys.executable).with_name("wikint"))


class Run(NamedTuple):
    """`status` is negative when the process was stopped. Processor time and memory include its children."""

    status: int
    output: str
    seconds: float
    processor_seconds: float
    megabytes: float


def corpus(*parts: str) -> Path:
    if not os.environ.get("WIKINT_CORPUS"):
        sys.exit("Set WIKINT_CORPUS to the folder of test suites and ontologies: see docs/corpus.md.")
    return Path(os.environ["WIKINT_CORPUS"], *parts)


def run(*command: object, seconds: float = 600, env: Mapping[str, str] | None = None) -> Run:
    """Measures a whole process. `env` is added to the environment."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            [str(word) for word in command],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **(env or {})},
            start_new_session=True,
        )
        alarm = threading.Timer(seconds, os.killpg, (process.pid, signal.SIGKILL))
        alarm.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            alarm.cancel()
        elapsed = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Run(process.returncode, output.read(), elapsed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def median_seconds(work: Callable[[], object], times: int = 5) -> float:
    return statistics.median(timed(work) for _ in range(times))


def percentile(values: Iterable[float], rank: int) -> float:
    ordered = sorted(values)
    return ordered[min(len(ordered) - 1, len(ordered) * rank // 100)]


def print_row(cells: Iterable[object]) -> None:
    """One line of a Markdown table, so that it can go into the manual as it is."""
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def print_heading(titles: Sequence[str]) -> None:
    print_row(titles)
    print("|" + "---|" * len(titles))


def run_parts(*parts: Callable[[], None]) -> None:
    """Those that the command line names, or all. One that fails doesn't keep the others from running."""
    names, failed = [part.__name__ for part in parts], []
    if unknown := [name for name in sys.argv[1:] if name not in names]:
        sys.exit(f"No part is called {unknown[0]}. There are: {', '.join(names)}.")
    for part in parts:
        if part.__name__ in (sys.argv[1:] or names):
            try:
                part()
            except SystemExit as stop:
                failed += [f"{part.__name__}: {stop.code}"] if stop.code else []
            except Exception as error:
                traceback.print_exc()
                failed.append(f"{part.__name__}: {error!r}")
            print()
    if failed:
        sys.exit("\n".join(failed))
