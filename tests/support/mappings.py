"""Small mapping sets, whose prefixes are those of `tests.support.wiki`."""

from packages_app.access.gate import Gate
from packages_app.actions.files.file_import import import_closure
from packages_app.reading.files.downloads import Extent, download
from packages_app.reading.files.export import snapshot_of
from packages_app.reading.mappings.rows import list_mappings
from packages_app.reading.mappings.sets import MappingSet
from reasoner import syntax
from tests.support.wiki import BASE

HEADER = "curie_map:\n" + "".join(f"  {name}: {BASE}{name}#\n" for name in ("zoo", "farm", "lab", "clinic", "far"))
COLUMNS = ["subject_id", "predicate_id", "object_id", "mapping_justification", "predicate_modifier", "subject_label"]


def table(*rows):
    """A row is a subject, a predicate and an object, and perhaps a modifier (or -) and a label, between spaces."""
    cells = [[*words[:3], "semapv:LexicalMatching", *words[3:]] for words in map(str.split, rows)]
    lines = ["\t".join(cell.strip("-") for cell in [*row, "", ""][: len(COLUMNS)]) for row in [COLUMNS, *cells]]
    return "".join(f"{line}\n" for line in [*(f"# {line}" for line in HEADER.splitlines()), *lines]).encode()


def upload_set(name, *rows, readers="anyone", by=None):
    closure = syntax.load_bytes({f"{name}.sssom.tsv": table(*rows)})
    return import_closure(Gate.of(by) if by else Gate.system(), closure, name, readers).package


def mappings_in(package, gate=None):
    return list_mappings(MappingSet(gate or Gate.system(), package)).items


def exported(package, gate=None):
    gate = gate or Gate.system()
    [content] = download(gate, snapshot_of(gate, package), Extent.BASE, syntax.Format.SSSOM).files.values()
    return content
