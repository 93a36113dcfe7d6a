import pytest

from packages_app.actions.files.file_import import import_files
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.reading.files.kept_files import file_as_of
from packages_app.reading.patterns.making import maker_of
from packages_app.reading.patterns.pages import list_patterns
from packages_app.reading.patterns.states import out_of_date
from packages_app.reading.patterns.words import OntologyWords
from packages_app.reading.projects.sources import outgoing_sources
from packages_app.storage.pages.store import newest_change
from tests.packages_app.patterns.support import keys_of, save_pattern
from tests.support.wiki import gate, person

pytestmark = [pytest.mark.conformance, pytest.mark.django_db]


def test_planas_tables_come_in_whole_and_an_edited_cell_changes_one_line(corpus):
    folder, ann = corpus / "projects/plana", gate(person("ann", admin=True))
    project = import_files(ann, [folder], "plana", "anyone").package
    pages, words = list_patterns(ann, project), OntologyWords.in_wiki(ann, project)
    assert len(pages) == 30
    outdated = {table.name: len(out_of_date(ann, home, maker_of(table, words), table.rows)) for home, table in pages}
    # Two texts end with a space, and dosdp-tools took two comments for IDs.
    assert {name: count for name, count in outdated.items() if count} == {
        "obsolete": 1,
        "replaced": 1,
        "plana_terms": 2,
    }

    def changed_lines():
        files = outgoing_sources(ann, project, newest_change())
        files["src/patterns/definitions.owl"] = file_as_of(ann, ann.package("definitions")).content
        sides = {path: (content, (folder / path).read_bytes()) for path, content in files.items()}
        return {
            path.rpartition("/")[2]: len(set(new.splitlines()) - set(old.splitlines()))
            for path, (new, old) in sides.items()
            if new != old
        }

    assert changed_lines() == {}
    row = RowEdit(keys_of(ann, project, "plana_terms")[1], {"exact_syn": "first sphere"})
    save_pattern(ann, project, row, name="plana_terms")
    assert changed_lines() == {"plana_terms.tsv": 1, "definitions.owl": 1}
    save_pattern(ann, project, name="plana_terms", refresh=True)
    assert changed_lines() == {"plana_terms.tsv": 1, "definitions.owl": 3}
    assert b"obo/part of 'dorsal" not in file_as_of(ann, ann.package("definitions")).content
