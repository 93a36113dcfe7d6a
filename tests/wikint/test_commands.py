"""The commands that work on a site."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from reasoner import owl, syntax
from tests.support.site import EXAMPLE, ROOT, Site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("commands") / "a home")
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda name: site.run("user", "add", name), ["ada", "bert", "cleo"]))
    return site


def test_commands_that_start_at_once_set_up_one_site(site):
    assert site.run("user", "list").stdout.split() == ["ada", "bert", "cleo"]


def test_import_then_export_gives_the_same_axioms(site, tmp_path):
    assert site.run("import", EXAMPLE, "--ontology", "pond").stdout == "pond\n"
    site.run("export", "pond", tmp_path / "out.ttl")
    before, after = (syntax.read(path).ontology.axioms for path in (EXAMPLE, tmp_path / "out.ttl"))
    assert set(map(owl.identity, after)) == set(map(owl.identity, before))


def test_a_file_keeps_its_layout_through_a_backup(site, tmp_path):
    site.run("import", EXAMPLE, "--ontology", "kept")
    copy = Site(tmp_path / "copy")
    copy.run("restore", site.run("backup", tmp_path).stdout.strip())
    copy.run("export", "kept", tmp_path / "out", "--files")
    assert (tmp_path / "out" / EXAMPLE.name).read_bytes() == EXAMPLE.read_bytes()


def test_a_bad_file_is_named_and_nothing_comes_in(site, tmp_path):
    bad = tmp_path / "bad.ttl"
    bad.write_text("@prefix : <http://example.org/> .\n\n:a :b .\n")
    assert "bad.ttl, line 3" in site.run("import", EXAMPLE, bad, "--ontology", "half", status=2).stderr
    assert "'half'" in site.run("export", "half", tmp_path / "out.ttl", status=2).stderr
    assert not (tmp_path / "out.ttl").exists()


def test_a_token_is_alone_on_its_line(site):
    assert len(site.run("token", "ada").stdout.split()) == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["user", "add", "ADA"], "already an account"),
        (["user", "add", "two words"], "valid username"),
        (["user", "add", "dan", "--password-stdin"], "too short"),
        (["user", "password", "ada"], "--password-stdin"),
        (["token", "nobody"], "no account called 'nobody'"),
        (["serve", "--port", "70000"], "from 0 to 65535"),
        (["dance"], "invalid choice"),
    ],
)
def test_bad_input_names_its_cause(site, words, cause):
    assert cause in site.run(*words, status=2, input="abc").stderr


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("WIKINT_JOB_SECONDS", "an hour", "WIKINT_JOB_SECONDS must be a whole number"),
        ("WIKINT_TIME_ZONE", "Mars/Olympus", "Mars/Olympus"),
        ("DATABASE_URL", "nosuch://db", "nosuch"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, name, value, cause):
    assert cause in Site(tmp_path / "home", **{name: value}).run("user", "list", status=2).stderr


def test_a_home_that_is_a_file_is_refused(tmp_path):
    (tmp_path / "home").touch()
    assert "WIKINT_HOME can't be made a folder" in Site(tmp_path / "home").run("user", "list", status=2).stderr


def test_commands_on_files_make_no_site_and_load_no_django(tmp_path):
    site = Site(tmp_path / "home", command=(sys.executable, "-X", "importtime", "-m", "wikint"))
    for words in (["convert", EXAMPLE, tmp_path / "out.ofn"], ["reason", "consistent", EXAMPLE]):
        loaded = site.run(*words).stderr
        assert " reasoner.errors" in loaded
        assert " django" not in loaded
    assert not site.home.exists()


def test_classifying_a_plain_file_loads_nothing_that_only_other_work_needs(tmp_path):
    (file := tmp_path / "pets.ttl").write_text(
        "<urn:dog> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:pet> ."
    )
    script = "import sys; from wikint.cli import main; main(); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script, "reason", "classify", file, "--pairs"], capture_output=True, text=True
    )
    assert done.stdout == "urn:dog\turn:pet\n"
    others = {
        "typing_extensions",
        "hashlib",
        "shutil",
        "reasoner.modules",
        "reasoner.datatypes",
        "reasoner.ranking.defaults",
    }
    assert not others & set(done.stderr.split())


def test_manage_py_finds_no_fault_and_no_missing_migration(site):
    for words in (["check", "--fail-level", "WARNING"], ["makemigrations", "--check", "--dry-run"]):
        subprocess.run([sys.executable, ROOT / "manage.py", *words], env=site.environment, check=True)
