"""Changes to the header of a mapping set, entry by entry."""

import re
from typing import Any

from reasoner.layout.splices import Splice
from reasoner.syntax.sssom.header import header_entries, yaml_lines
from reasoner.syntax.sssom.schema import SetSchema
from reasoner.syntax.sssom.table import SssomTable

_KEY = re.compile(r"""["']?([^\s#"'-].*?)["']? *:(?: |$)""")


def header_splices(table: SssomTable, schema: SetSchema) -> list[Splice]:
    old, new = header_entries(table.schema), header_entries(schema)
    said = [at for at, line in enumerate(table.yaml) if line.strip() and not line.lstrip().startswith("#")]
    margin = _indent(table.yaml[said[0]]) if said else ""
    # The lines of each entry. A key may be there twice.
    entries: list[tuple[str, list[int]]] = []
    for at in said:
        if key := _KEY.match(table.yaml[at], len(margin)):
            entries.append((key[1], []))
        if entries:
            entries[-1][1].append(at)

    def put(first: int, after: int, values: dict[str, Any], indent: str = margin) -> Splice:
        text = "".join(f"#{indent}{line}\n" for line in yaml_lines(values))
        return Splice(table.starts[first], table.starts[after], text)

    splices, waiting = [], {key: value for key, value in new.items() if old.get(key) != value}
    for name, lines in reversed(entries):
        if old.get(name) == new.get(name):
            continue
        value, after = waiting.pop(name, None), lines[-1] + 1
        is_block = lines[1:] and table.yaml[lines[0]].endswith(":")
        if name == "curie_map" and value and is_block and old[name].items() <= value.items():
            added = {prefix: space for prefix, space in value.items() if prefix not in old[name]}
            splices.append(put(after, after, added, _indent(table.yaml[lines[1]])))
        else:
            splices.append(put(lines[0], after, {name: value} if value else {}))
    end = said[-1] + 1 if said else len(table.yaml)
    return [*splices, *([put(end, end, waiting)] if waiting else [])]


def _indent(line: str) -> str:
    return line[: len(line) - len(line.lstrip(" "))]
