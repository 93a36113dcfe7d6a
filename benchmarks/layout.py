"""What keeping a file's layout costs an import of GO, and what it saves an export. All times are the processor's.

The targets: it adds at most a fifth to an import, and an export after one edit takes at most half of a whole writing.
"""

import gzip
import sys
import tempfile
from pathlib import Path

from benchmarks.files import succeeded
from benchmarks.support import WIKINT, corpus, print_heading, print_row, run

MOST_ADDED = 0.2
MOST_OF_A_WHOLE_EXPORT = 0.5
MARK = "a comment that no term had"

# The command, but with documents that forget the bytes that they were read from.
KEEPING_NOTHING = """
import sys
from reasoner.syntax.documents import Draft
from wikint.cli import main
Draft.content = property(lambda draft: None, lambda draft, content: None)
sys.exit(main())
"""
EDIT = f"""
from packages_app.access.gate import Gate
from packages_app.actions.pages.page_edit import save_page
from packages_app.reading.pages.scripts import read_script
gate, term = Gate.system(), "http://purl.obolibrary.org/obo/GO_0005634"
script = read_script(gate, gate.package("go"), term)
save_page(gate, gate.package("go"), term, script.text + '\\nAnnotations: rdfs:comment "{MARK}"', script.version)
"""


def seconds(home: Path, *command: object) -> float:
    env = {"WIKINT_HOME": str(home), "DJANGO_SETTINGS_MODULE": "wikint.settings"}
    return succeeded(run(*command, env=env)).processor_seconds


def measure(name: str, source: Path, also: Path | None = None) -> list[str]:
    """Prints a row, and gives the targets that are missed. `also` is written from the same site."""
    with tempfile.TemporaryDirectory() as folder:
        plain, home, out = (Path(folder, each) for each in ("plain", "home", "out"))
        for each in (plain, home):
            seconds(each, WIKINT, "user", "list")
        without = seconds(plain, sys.executable, "-c", KEEPING_NOTHING, "import", source, "--ontology", "go")
        imported = seconds(home, WIKINT, "import", source, "--ontology", "go")
        if also:
            seconds(home, WIKINT, "export", "go", also)
        seconds(home, sys.executable, "-m", "django", "shell", "-c", EDIT)
        whole = seconds(home, WIKINT, "export", "go", Path(folder, "whole" + source.suffix))
        patched = seconds(home, WIKINT, "export", "go", out, "--files")
        old, new = (path.read_bytes().split(b"\n") for path in (source, out / source.name))
    print_row([name, imported / without, f"{patched:.1f} s", patched / whole])
    held = {
        "keeping the file adds too much to the import": imported <= (1 + MOST_ADDED) * without,
        "the export is too slow": patched <= MOST_OF_A_WHOLE_EXPORT * whole,
        "the export differs by more than the edit": old == [line for line in new if MARK.encode() not in line] != new,
    }
    return [f"{name}: {miss}" for miss, holds in held.items() if not holds]


def main() -> None:
    print_heading(["GO as", "An import, of one that keeps nothing", "A patched export", "Of one written anew"])
    with tempfile.TemporaryDirectory() as folder:
        obo, xml = Path(folder, "go.obo"), Path(folder, "go.owl")
        obo.write_bytes(gzip.decompress(corpus("ontologies", "go.obo.gz").read_bytes()))
        missed = [*measure("OBO", obo, also=xml), *measure("RDF/XML", xml)]
    sys.exit("\n".join(missed) or None)


if __name__ == "__main__":
    main()
