"""The `wikint` command.

Each command is a module here with `configure(parser)` and `run(arguments) -> exit status`. Only the one that was
asked for is imported, so the commands that work on files never load Django.
"""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from importlib import import_module
from typing import NamedTuple

BAD_INPUT = 2
STOPPED = 3
INTERRUPTED = 130
CLOSED_PIPE = 141
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
# Without a width, argparse loads shutil and its compressors to ask the terminal, even when no help is shown.
_HELP = partial(argparse.HelpFormatter, width=78)


class Command(NamedTuple):
    module: str
    summary: str
    needs_site: bool = True
    upgrades: bool = True


COMMANDS = {
    "serve": Command("serve", "run the site and its workers"),
    "worker": Command("worker", "run a worker alone"),
    "chores": Command("chores", "do the periodic work of a site under another WSGI server"),
    "import": Command("import_", "bring ontology files into the site"),
    "export": Command("export", "write a package or an ontology of the site to a file"),
    "git": Command("git", "keep an ontology in step with a git repository"),
    "release": Command("release", "name a snapshot of an ontology"),
    "house-rules": Command("house_rules", "run the house rules of a package or an ontology"),
    "user": Command("user", "manage accounts"),
    "token": Command("token", "make an API token for an account"),
    "site": Command("site", "pair with other sites, and add, share or seal packages"),
    "events": Command("events", "exchange events with a paired site, and register webhooks"),
    "check": Command("check", "check that pages, history and indexes agree"),
    "backup": Command("backup", "write the whole site to one file", upgrades=False),
    "restore": Command("restore", "fill a new site from a backup", upgrades=False),
    "mcp": Command("mcp", "offer a site's MCP tools on standard input and output", needs_site=False),
    "convert": Command("offline.convert", "write an ontology file in another format", needs_site=False),
    "extract": Command("offline.extract", "write the module of some terms of a file", needs_site=False),
    "diff": Command("offline.diff", "print the axioms and inferences in which two files differ", needs_site=False),
    "merge": Command(
        "offline.merge", "merge two versions of a file by axiom, as a merge driver of git", needs_site=False
    ),
    "report": Command(
        "offline.report", "check ontology files by ROBOT's rules or a profile of OWL 2", needs_site=False
    ),
    "validate": Command("offline.validate", "validate ontology files against SHACL shapes", needs_site=False),
    "template": Command("offline.template", "make an ontology file from a spreadsheet", needs_site=False),
    "pattern": Command(
        "offline.pattern", "make an ontology file from a design pattern and its table", needs_site=False
    ),
    "reason": Command("offline.reason", "ask the reasoner about ontology files", needs_site=False),
}


def main(words: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if words is None:
        _start_quickly()
    from reasoner.errors import InputError, Stopped

    try:
        status = dispatch(sys.argv[1:] if words is None else words)
        sys.stdout.flush()
    except InputError as error:
        return fail(error, BAD_INPUT)
    except Stopped as error:
        return fail(error, STOPPED)
    except MemoryError:
        return fail("Out of memory.", STOPPED)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except OSError as error:
        return fail(f"{error.filename}: {error.strerror}." if error.filename else error, BAD_INPUT)
    return status


def _start_quickly() -> None:
    """For a process that runs nothing but the command."""
    # At the usual pace, and once more at the exit, looking for garbage takes a seventh of a short command.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    # msgspec loads typing_extensions if it can, and needs nothing of it on Python 3.11. That takes another tenth.
    if "typing_extensions" not in sys.modules:
        sys.modules["typing_extensions"] = None  # type: ignore[assignment]
        try:
            import_module("msgspec")
        finally:
            del sys.modules["typing_extensions"]


def dispatch(words: Sequence[str]) -> int:
    if not words or words[0] not in COMMANDS:
        return overview(words)
    command = COMMANDS[words[0]]
    if command.needs_site:
        # By name, so that the commands on files have no path to Django that an import check would see.
        import_module("wikint.site").load_django()
    module = import_module(f"{__name__}.{command.module}")
    parser = argparse.ArgumentParser(prog=f"wikint {words[0]}", description=module.__doc__, formatter_class=_HELP)
    module.configure(parser)
    arguments = parser.parse_args(words[1:])
    with import_module("wikint.site").opened(upgrade=command.upgrades) if command.needs_site else nullcontext():
        return int(module.run(arguments))


def overview(words: Sequence[str]) -> int:
    from importlib.metadata import version

    parser = argparse.ArgumentParser(
        prog="wikint",
        description="A wiki for OWL ontologies, with a reasoner inside.",
        epilog="A site keeps its data in the folder named by WIKINT_HOME (default: .wikint).",
    )
    parser.add_argument("--version", action="version", version=f"wikint {version('wikint')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, command in COMMANDS.items():
        commands.add_parser(name, help=command.summary)
    parser.parse_args(words)
    parser.print_help(sys.stderr)
    return BAD_INPUT


def fail(message: object, status: int) -> int:
    print(message, file=sys.stderr)
    return status
