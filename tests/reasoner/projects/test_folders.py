"""Reading an ODK project from a folder, a zip or files with their paths."""

import io
import shutil
import zipfile

import pytest

from reasoner import syntax
from reasoner.errors import InputError
from reasoner.projects import folders
from reasoner.projects.config import read_config
from reasoner.projects.folders import ProjectFolder, load_paths, load_upload
from reasoner.projects.makefiles import own_steps
from reasoner.projects.term_lists import read_term_list
from tests.support.projects import NEWT, OBO, files_in, newt_copy, rewrite

CONFIG = "src/ontology/newt-odk.yaml"
ROLES = {
    "README.md": "other",
    "src/mappings/newt-frog.sssom.tsv": "mappings",
    "src/ontology/Makefile": "makefile",
    "src/ontology/components/muscles.owl": "component",
    "src/ontology/components/stages.owl": "generated",
    "src/ontology/imports/body_import.owl": "import",
    "src/ontology/imports/body_terms.txt": "term_list",
    "src/ontology/keeprelations.txt": "kept_relations",
    "src/ontology/newt-edit.owl": "edit",
    "src/ontology/newt-idranges.owl": "id_ranges",
    CONFIG: "config",
    "src/ontology/newt.Makefile": "makefile",
    "src/ontology/profile.txt": "profile",
    "src/patterns/data/default/lumen.tsv": "table",
    "src/patterns/definitions.owl": "generated",
    "src/patterns/dosdp-patterns/lumen.yaml": "pattern",
    "src/sparql/plural-label-violation.sparql": "check",
    "src/templates/stages.tsv": "template",
}


def zip_of(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return {"newt.zip": packed.getvalue()}


@pytest.mark.parametrize("given", ["", "src", "src/ontology"])
def test_each_file_has_its_role(given):
    folder = load_paths([NEWT / given])
    assert folder.roles == ROLES and list(folder.catalogs) == ["src/ontology/catalog-v001.xml"]
    assert folder.made_from("src/ontology/components/stages.owl") == ["src/templates/stages.tsv"]
    assert folder.made_from("src/ontology/imports/body_import.owl") == ["src/ontology/imports/body_terms.txt"]


@pytest.mark.parametrize("top", ["", "newt-main/"])
def test_a_zip_and_files_with_their_paths_are_read_alike(top):
    files = {top + path: content for path, content in files_in(NEWT).items()}
    assert load_upload(files).roles == load_upload(zip_of(files | {"__MACOSX/._newt": b""})).roles == ROLES


def test_what_is_hidden_linked_downloaded_released_or_large_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "MAX_OTHER_BYTES", 200)
    folder = newt_copy(tmp_path)
    for path in ("src/.env", ".git/config", "src/ontology/mirror/body.owl", "newt.owl", "docs/a.md", "src/big.db"):
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text("x" * (300 if "big" in path else 3))
    (tmp_path / "outside.txt").write_text("not the project's")
    (folder / "src/linked.txt").symlink_to(tmp_path / "outside.txt")
    read = load_paths([folder])
    assert read.roles == ROLES and [note for note in read.notes() if "src/big.db isn't kept" in note]


def test_a_folder_without_a_configuration_is_read_file_by_file(tmp_path):
    folder = newt_copy(tmp_path)
    (folder / CONFIG).unlink()
    read = load_paths([folder])
    assert not isinstance(read, ProjectFolder) and len(read.documents) == len(syntax.load([folder]).documents) > 5


def test_an_edit_file_in_obo_format_with_merged_imports_and_a_catalog_of_another_name(tmp_path):
    home = tmp_path / "src/ontology"
    (home / "imports").mkdir(parents=True)
    (home / "toad-odk.yaml").write_text(
        "id: toad\nedit_format: obo\ncatalog_file: paths.xml\nimport_group:\n  use_base_merging: yes\n  ids: [body, ro]"
    )
    (home / "toad-edit.obo").write_text(
        f"ontology: toad\nimport: {OBO}toad/imports/merged_import.owl\n\n[Term]\nid: TOAD:1\nis_a: BODY:0000002\n"
    )
    (home / "paths.xml").write_text(
        f'<catalog><uri name="{OBO}toad/imports/merged_import.owl" uri="imports/merged_import.owl"/></catalog>'
    )
    shutil.copy(NEWT / "src/ontology/imports/body_import.owl", home / "imports/merged_import.owl")
    lists = [f"src/ontology/imports/{name}_terms.txt" for name in ("body", "ro")]
    for path in lists:
        (tmp_path / path).touch()
    folder = load_paths([tmp_path])
    assert [(each.path, folder.roles[each.path]) for each in folder.documents] == [
        ("src/ontology/toad-edit.obo", "edit"),
        ("src/ontology/imports/merged_import.owl", "import"),
    ]
    assert folder.made_from(folder.documents[1].path) == lists


@pytest.mark.parametrize(
    ("path", "old", "new", "error"),
    [
        (CONFIG, "id: newt\n", "", "line 1: 'id' is missing"),
        (CONFIG, "id: newt\n", "id: ../newt\n", "line 1: id has '../newt', but a name has only"),
        (CONFIG, "use_mappings: TRUE", "edit_format: obo", "line 5: .* edit file is src/ontology/newt-edit.obo"),
        (CONFIG, "use_dosdps: TRUE", "use_dosdps: [", r"line \d+, column \d+: this isn't valid YAML"),
        (CONFIG, '"Newt Anatomy Ontology"', "!!python/name:os.getcwd ''", "line 2: the tag .* isn't allowed"),
        (CONFIG, "- simple", "- [simple]", "line 11: 'release_artefacts' must have text"),
        (CONFIG, "- http://purl.obolibrary.org/obo/NEWT_", "- NEWT", "line 7: namespaces has 'NEWT', which isn't"),
        (CONFIG, "muscles.owl", "../../../../m.owl", "line 22: filename has .* outside the project"),
        (CONFIG, "custom_profile: TRUE", "custom_profile: maybe", "line 33: custom_profile has 'maybe'"),
        (CONFIG, "    - id: body", "    - body", "line 19: 'products' must have entries"),
        ("src/ontology/profile.txt", "missing_label", "missing_lable", "line 2: no rule is called 'missing_lable'"),
        ("src/ontology/profile.txt", "missing_label", "file:gone.sparql", "line 2: the project has no file"),
    ],
)
def test_a_faulty_configuration_names_its_file_line_and_cause(path, old, new, error):
    files = files_in(NEWT)
    files[path] = files[path].replace(old.encode(), new.encode(), 1)
    with pytest.raises(InputError, match=f"^{path}, {error}"):
        load_upload(files)


def test_of_several_configurations_the_one_with_an_edit_file_counts(tmp_path):
    folder = newt_copy(tmp_path)
    shutil.copy(folder / CONFIG, folder / "src/ontology/frog-odk.yaml")
    assert load_paths([folder]).config.path == CONFIG
    rewrite(folder / "src/ontology/frog-odk.yaml", "id: newt", "id: frog")
    (folder / "src/ontology/frog-edit.owl").touch()
    with pytest.raises(InputError, match=r"several ODK configurations: frog-odk\.yaml, newt-odk\.yaml"):
        load_paths([folder])


def test_the_defaults_are_the_odks():
    config = read_config(b"id: toad\nrelease_date: TRUE\ngzip_main: false", "src/ontology/toad-odk.yaml", [])
    assert (config.artefacts, config.formats, config.fail_on) == (("full", "base"), ("owl", "obo"), "")
    assert (config.address, config.profile, config.ignored) == (f"{OBO}toad", "", {"release_date": 2})
    assert "src/sparql/iri-range-violation.sparql" in config.checks


def test_the_steps_of_a_makefile():
    text = (
        "URL := http://example.org/a\r\n\r\n# Count them.\r\n.PHONY: count\r\ncount: $(SRC:.owl=.txt) \\\r\n  more\r\n"
        "ifeq ($(A),b:c)\r\n\twc -l $<\r\nendif\r\ndefine HELP\r\nusage: make\r\nendef\r\n$(A:x=y) b:: c # d=e\r\n"
    )
    steps = own_steps(text.encode(), "toad.Makefile")
    assert [(each.line, each.target, each.remark, each.is_setting) for each in steps] == [
        (1, "URL", "", True),
        (5, "count", "Count them.", False),
        (13, "$(A:x=y) b", "", False),
    ]
    assert "\twc -l $<" in steps[1].text
    assert own_steps((NEWT / "src/ontology/Makefile").read_bytes(), "Makefile") == []


def test_a_term_list_has_ids_iris_and_comments():
    notes = []
    text = "\ufeff# Head\nGO:1 # a label\n<https://example.org/a#b>\n\nrdfs:label\nGO:1\ncell cycle\n"
    iris = [f"{OBO}GO_1", "https://example.org/a#b", "http://www.w3.org/2000/01/rdf-schema#label"]
    assert read_term_list(text.encode(), "go_terms.txt", notes) == iris
    assert notes == ["go_terms.txt, line 7: 'cell cycle' is no ID or IRI."]
