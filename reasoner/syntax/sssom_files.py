"""A mapping set whose header is in a file of its own, `X.sssom.yml` beside `X.sssom.tsv`.

The two are read, kept and patched as one file. Its first line is a YAML comment that says how to part them again.
"""

import codecs

from reasoner.errors import InputError
from reasoner.regex import regex
from reasoner.syntax.decoding import as_utf8, encoding_of, gunzipped

_MARK = regex(rb"## The header is the file \*(\.ya?ml)(, without its last line break)?\r?\n")
_TABLE = regex(r"(?i)(\.sssom)?\.tsv(\.gz)?$")
_ENDINGS = (".yml", ".yaml")


def is_header_file(name: str) -> bool:
    return name.lower().endswith(tuple(f".sssom{ending}" for ending in _ENDINGS))


def header_file(table: str, like: str) -> str:
    """The name for a table's header, with the ending of the name `like`."""
    return f"{_TABLE.sub('', table)}.sssom.{like.rpartition('.')[2]}"


def header_files(table: str) -> list[str]:
    """Where its header may be."""
    return [header_file(table, ending) for ending in _ENDINGS] if _TABLE.search(table) else []


def with_header(table: bytes, source: str, header: bytes, header_name: str) -> bytes:
    """A table that has a header of its own keeps that."""
    rows, yaml = _plain(gunzipped(table, source), source), _plain(header, header_name)
    if rows.lstrip(b'"').startswith(b"#"):
        return table
    end = b"\r\n" if rows.partition(b"\n")[0].endswith(b"\r") else b"\n"
    is_open = bool(yaml) and not yaml.endswith(b"\n")
    mark = f"## The header is the file *.{header_name.rpartition('.')[2]}{', without its last line break' * is_open}"
    lines = (b"#" + line for line in (yaml + end * is_open).splitlines(keepends=True))
    return mark.encode() + end + b"".join(lines) + rows


def placed_in_two(error: InputError, content: bytes, header_name: str) -> InputError:
    """An error in what `with_header` gave, with its place in the file that it is in."""
    if error.line is None or not _MARK.match(content):
        return error
    before = content.removesuffix(parted("", content)[0][1]).count(b"\n")
    source, line = (header_name, error.line - 1) if error.line <= before else (error.source, error.line - before)
    return InputError(error.cause, source=source, line=line, column=error.column)


def parted(name: str, content: bytes) -> list[tuple[str, bytes]]:
    """The table, and then its header's file if it came with one."""
    if not (mark := _MARK.match(content)):
        return [(name, content)]
    lines = content[mark.end() :].splitlines(keepends=True)
    count = next((at for at, line in enumerate(lines) if not line.startswith(b"#")), len(lines))
    yaml = b"".join(line[1:] for line in lines[:count])
    if mark[2]:
        yaml = yaml.removesuffix(b"\n").removesuffix(b"\r")
    return [(name, b"".join(lines[count:])), (header_file(name, mark[1].decode()), yaml)]


def _plain(data: bytes, source: str) -> bytes:
    return data.removeprefix(codecs.BOM_UTF8) if encoding_of(data, source) == "utf-8" else as_utf8(data, source, [])
