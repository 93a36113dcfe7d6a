"""One query in a forked process. The evaluator is native code that nothing can interrupt, but a process can end.

A fork shares the store without copying it, and sees it as it was at that moment.
"""

import gc
import io
import os
import re
import resource
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, Literal, NamedTuple, NoReturn

import msgspec
import pyoxigraph as ox

from reasoner.errors import InputError, OutOfMemory, OutOfTime
from reasoner.limits import peak_megabytes
from reasoner.sparql.formats import ResultFormat
from reasoner.sparql.literal_rewriting import for_marked_literals
from reasoner.sparql.literals import AGGREGATES, MARK, Literals
from reasoner.sparql.output import finished
from reasoner.sparql.parser import outline_of
from reasoner.sparql.queries import NO_SERVICE, Query

_MEGABYTE = 2**20
_PLACE = re.compile(r"error at (\d+):(\d+): (.*)", re.DOTALL)


class Bounds(msgspec.Struct, frozen=True):
    """`megabytes` bounds the memory that the query takes beyond the store. None: no bound."""

    seconds: float | None = 30
    megabytes: int | None = 1000
    result_megabytes: int | None = 50


class ResultValue(msgspec.Struct, frozen=True, array_like=True):
    kind: Literal["iri", "blank", "literal"]
    value: str
    datatype: str = ""
    language: str = ""


Row = tuple[ResultValue | None, ...]


class Table(msgspec.Struct, frozen=True):
    """Any result as rows. Triples have three columns; ASK has none, and one empty row for yes. `more`: cut short."""

    columns: tuple[str, ...]
    rows: list[Row]
    more: bool = False


class Request(msgspec.Struct, frozen=True):
    """Without a format, the reply is a `Table` of up to `rows` rows."""

    query: Query
    bounds: Bounds
    format: ResultFormat | None = None
    rows: int | None = None


class Contents(NamedTuple):
    store: ox.Store
    literals: Literals


class _Reply(msgspec.Struct):
    body: bytes = b""
    error: str = ""
    line: int | None = None
    column: int | None = None
    too_large: bool = False


def start(prepare: Callable[[], Contents], request: Request, channel: socket.socket) -> int:
    """Forks, and returns the child's id. The child gets its store from `prepare`, and replies on the channel."""
    inherited = peak_megabytes()
    child = os.fork()
    if not child:
        _answer(prepare, request, channel, inherited)
    return child


def receive(channel: socket.socket, bounds: Bounds, waited: float = 0) -> bytes:
    """Waits for the reply. Raises `InputError` for a bad query, and `OutOfTime` or `OutOfMemory` at a bound."""
    started = time.monotonic() - waited
    with channel.makefile("rb") as stream:
        data = stream.read()
    try:
        reply = msgspec.msgpack.decode(data, type=_Reply)
    except msgspec.DecodeError:
        # The child's clock may have started a little before this one.
        if bounds.seconds is not None and time.monotonic() - started >= bounds.seconds * 0.8:
            raise OutOfTime(
                f"The query was stopped at the time limit of {bounds.seconds:.3g} s. Narrow it, or add a LIMIT."
            ) from None
        limit = f" than the limit of {bounds.megabytes:,} MB" if bounds.megabytes else ""
        raise OutOfMemory(f"The query was stopped: it needed more memory{limit}. Narrow it.") from None
    if reply.too_large:
        raise OutOfMemory(f"The result is over the limit of {bounds.result_megabytes} MB. Use LIMIT and OFFSET.")
    if reply.error:
        raise InputError(reply.error, line=reply.line, column=reply.column)
    return reply.body


def read_table(body: bytes) -> Table:
    return msgspec.msgpack.decode(body, type=Table)


def _answer(prepare: Callable[[], Contents], request: Request, channel: socket.socket, inherited: float) -> NoReturn:
    try:
        threading.Thread(target=_end_when_closed, args=[channel], daemon=True).start()
        confine(request.bounds, channel.fileno(), inherited)
        reply = _reply(prepare(), request)
        channel.sendall(msgspec.msgpack.encode(reply))
        # Now, since giving back the memory of a large store takes a while.
        channel.shutdown(socket.SHUT_RDWR)
    finally:
        os._exit(0)


def confine(bounds: Bounds, channel: int, inherited: float) -> None:
    """For a forked process: it ends at the bounds, and can use no file or socket but the channel.

    `inherited` is the parent's `peak_megabytes` before the fork.
    """
    gc.disable()
    for stop in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
    if bounds.seconds is not None:
        signal.setitimer(signal.ITIMER_REAL, max(bounds.seconds, 0.001))
    if bounds.megabytes is not None and sys.platform == "linux":
        with open("/proc/self/statm", "rb") as status, suppress(ValueError):
            size = int(status.read().split()[0]) * resource.getpagesize() + bounds.megabytes * _MEGABYTE
            resource.setrlimit(resource.RLIMIT_AS, (size, size))
    elif bounds.megabytes is not None:
        threading.Thread(target=_end_past, args=[inherited + bounds.megabytes], daemon=True).start()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.closerange(0, channel)
    os.closerange(channel + 1, min(resource.getrlimit(resource.RLIMIT_NOFILE)[0] % 2**31, 2**16))
    # No file or socket can be opened from here on, so however SERVICE is disguised, it reaches nobody.
    resource.setrlimit(resource.RLIMIT_NOFILE, (0, 0))


def _end_when_closed(channel: socket.socket) -> NoReturn:
    """Nobody waits for the reply any more."""
    with suppress(OSError):
        channel.recv(1)
    os._exit(0)


def _end_past(megabytes: float) -> NoReturn:
    """macOS enforces no limit on the address space. The evaluator lets other threads run while it works."""
    while peak_megabytes() <= megabytes:
        time.sleep(0.02)
    os._exit(0)


class _TooLarge(Exception):
    pass


class _Output(io.BytesIO):
    def __init__(self, megabytes: int | None) -> None:
        super().__init__()
        self._limit = sys.maxsize if megabytes is None else megabytes * _MEGABYTE

    def write(self, data: Any) -> int:
        if self.tell() + len(data) > self._limit:
            raise _TooLarge
        return super().write(data)


def _reply(contents: Contents, request: Request) -> _Reply:
    store, literals = contents
    query, output = request.query, _Output(request.bounds.result_megabytes)
    # Naming the graphs here sets aside the query's own FROM, from which the caller has filled the store.
    graphs: Any = list(store.named_graphs())
    prefixes = {prefix: iri for prefix, iri in query.prefixes.items() if is_iri(iri)}
    try:
        result = store.query(
            _for_store(query, literals, prefixes),
            prefixes=prefixes,
            default_graph=ox.DefaultGraph(),
            named_graphs=graphs,
            custom_functions=literals.functions(),
            custom_aggregate_functions=AGGREGATES,
        )
        if request.format is None:
            output.write(msgspec.msgpack.encode(_table(result, request.rows)))
        elif isinstance(result, ox.QueryTriples):
            used = {prefix: iri for prefix, iri in prefixes.items() if f"{prefix}:" in query.text}
            short = used if request.format is ResultFormat.TURTLE else None
            ox.serialize(result, output, ox.RdfFormat.from_media_type(request.format), prefixes=short)
        else:
            result.serialize(output, ox.QueryResultsFormat.from_media_type(request.format))
    except SyntaxError as error:
        return _syntax_error(str(error))
    except InputError as error:
        return _Reply(error=error.cause, line=error.line, column=error.column)
    except _TooLarge:
        return _Reply(too_large=True)
    except OSError:
        return _Reply(error=NO_SERVICE + ".")
    except (RuntimeError, ValueError) as error:
        return _Reply(error=f"The query can't be evaluated: {error}.")
    return _Reply(output.getvalue() if request.format is None else finished(output.getvalue(), request.format))


def _for_store(query: Query, literals: Literals, prefixes: dict[str, str]) -> str:
    text, problem = query.rewritten or query.text, None
    try:
        text = for_marked_literals(outline_of(text, query.prefixes), literals, by_value=query.by_value)
    except InputError as error:
        # The evaluator takes a little more than SPARQL 1.1, which is harmless where no literal is marked.
        problem = error if literals.marked_predicates else None
    if problem or text != query.text:
        # Errors are told by their places in the text as it was written.
        ox.Store().query(query.text, prefixes=prefixes)
    if problem:
        raise problem
    return text


def is_iri(text: str) -> bool:
    try:
        return bool(ox.NamedNode(text))
    except ValueError:
        return False


def _syntax_error(message: str) -> _Reply:
    place = _PLACE.match(message)
    if place is None:
        return _Reply(error=f"This is not SPARQL: {message[:300]}.")
    expected = place[3].removeprefix("expected ").removeprefix("one of ")
    if "Prefix not found" in expected:
        cause = "this prefix is not declared. Add a line such as PREFIX ex: <https://example.org/>"
    elif expected != "OPTIONAL" and len(expected) < 100 and "['" not in expected and "[_]" not in expected:
        cause = f"this is not SPARQL; expected {expected}"
    else:
        cause = "this is not SPARQL. Look for a missing bracket or dot, or an undeclared prefix, at or before here"
    return _Reply(error=cause + ".", line=int(place[1]), column=int(place[2]))


def _table(result: ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples, limit: int | None) -> Table:
    if isinstance(result, ox.QueryBoolean):
        return Table((), [()] if result else [])
    columns: tuple[str, ...] = ("subject", "predicate", "object")
    if isinstance(result, ox.QuerySolutions):
        columns = tuple(variable.value for variable in result.variables)
    found: Iterator[Any] = iter(result)
    rows = [tuple(map(_node, row)) for row in islice(found, limit)]
    return Table(columns, rows, next(found, None) is not None)


def _node(term: object) -> ResultValue | None:
    if isinstance(term, ox.NamedNode):
        return ResultValue("iri", term.value)
    if isinstance(term, ox.BlankNode):
        return ResultValue("blank", term.value)
    if isinstance(term, ox.Literal):
        return ResultValue("literal", term.value, term.datatype.value.removeprefix(MARK), term.language or "")
    return None if term is None else ResultValue("literal", str(term))
