import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from reasoner import layout, owl, syntax
from reasoner.layout.differences import statements_of
from reasoner.owl.vocabulary import OBO
from tests.support.layouts import ONTOLOGY_FORMATS, Editor
from wikint.cli import main

BASE = """\
Prefix(:=<http://example.org/zoo#>)
Ontology(<http://example.org/zoo>
# Dogs
Declaration(Class(:Dog))
AnnotationAssertion(rdfs:label :Dog "dog")
SubClassOf(:Dog :Pet) SubClassOf(:Dog :Mammal)

# Cats
Declaration(Class(:Cat))
SubClassOf(:Cat :Pet)
)
"""
HOUND, CUR = BASE.replace('"dog"', '"hound"'), BASE.replace('"dog"', '"cur"').replace(":Cat :Pet", ":Cat :Mammal")


@pytest.fixture
def merge(tmp_path, capsys):
    def run(ours, theirs, *flags, base=BASE, ending=".ofn"):
        paths = [tmp_path / (name + ending) for name in ("base", "ours", "theirs")]
        for path, text in zip(paths, (base, ours, theirs), strict=True):
            path.write_bytes(text.encode())
        status = main(["merge", *map(str, paths), *flags])
        return status, paths[1].read_bytes().decode(), capsys.readouterr().err

    return run


def test_edits_to_one_line_merge_and_comments_come_along(merge):
    ours, theirs = BASE.replace("SubClassOf(:Dog :Pet) ", ""), BASE.replace(":Dog :Mammal", ":Dog :Canid")
    status, text, said = merge(ours, theirs.replace("# Cats", "# Cats, large and small"))
    assert (status, said) == (0, "")
    assert text == ours.replace(":Dog :Mammal", ":Dog :Canid").replace("# Cats", "# Cats, large and small")


def test_a_clash_keeps_both_sides(merge):
    status, text, said = merge(HOUND, CUR)
    assert status == 1
    assert all(words in text for words in ('"hound"', '"cur"', ":Cat :Mammal")) and '"dog"' not in text
    assert re.search(r'< ours: .*"hound"\n> theirs:.*"cur"', said)


@pytest.mark.parametrize(("flag", "label"), [("--ours", '"hound"'), ("--theirs", '"cur"')])
def test_settling_a_clash_keeps_the_other_edits(merge, flag, label):
    assert merge(HOUND, CUR, flag)[:2] == (0, CUR.replace('"cur"', label))


def test_markers_stand_around_the_clash_alone(merge):
    line = 'AnnotationAssertion(rdfs:label :Dog "{}")\n'.format
    marked = f"<<<<<<< ours\n{line('hound')}=======\n{line('cur')}>>>>>>> theirs\n"
    assert merge(HOUND, CUR, "--markers")[:2] == (1, CUR.replace(line("cur"), marked))


def test_a_removed_term_clashes_with_an_edit_and_a_new_use_is_told(merge):
    without = BASE.replace("Declaration(Class(:Cat))\nSubClassOf(:Cat :Pet)\n", "")
    status, text, said = merge(without, BASE.replace("# Cats", "SubClassOf(:Cat :Hunter)"))
    assert status == 1 and "< ours:   removed" in said and ":Cat :Hunter" in text
    status, _, said = merge(without, BASE.replace("# Dogs", "SubClassOf(:Dog ObjectSomeValuesFrom(:chases :Cat))"))
    assert status == 0 and "one side removed these terms" in said and "Cat" in said


def test_two_new_terms_with_one_id_clash(merge):
    new = BASE.replace("# Cats", 'Declaration(Class(:N1)) AnnotationAssertion(rdfs:label :N1 "{}")').format
    assert merge(new("newt"), new("gnu"))[0] == 1


@pytest.mark.parametrize("theirs", ["", BASE.replace(":Pet)\n)", ":Pet")])
def test_a_side_that_cannot_be_read_changes_nothing(merge, theirs):
    status, text, said = merge(HOUND, theirs)
    assert (status, text) == (2, HOUND) and "theirs" in said.lower()


@pytest.mark.parametrize("format", [each for each in ONTOLOGY_FORMATS if layout.has_patcher(each)])
def test_each_sides_new_terms_are_kept_in_any_format(merge, format):
    def grown(content, seed, count):
        editor = Editor(seed, syntax.read_bytes(content, name).ontology)
        for _ in range(count):
            editor.create()
        return layout.patch_to(content, name, editor.ontology).content

    def said(content):
        return set(map(owl.identity, statements_of(syntax.read_bytes(content, name).ontology)))

    name, role = "zoo" + format.ending, owl.Declaration(owl.ObjectProperty(OBO + "RO_1"))
    base = grown(syntax.write(owl.Ontology(iri=OBO + "zoo.owl", axioms=[role]), format), 1, 6)
    ours, theirs = grown(base, 2, 3), grown(base, 3, 3)
    status, text, notes = merge(ours.decode(), theirs.decode(), base=base.decode(), ending=format.ending)
    assert (status, notes) == (0, "")
    assert said(text.encode()) == said(ours) | said(theirs)


def test_git_uses_the_drivers_as_the_manual_sets_them(tmp_path):
    def shell(script):
        env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "HOME": tmp_path}
        done = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=env, capture_output=True, text=True, check=True)
        return done.stdout

    file, manual = tmp_path / "zoo.ofn", (Path(__file__).parents[3] / "docs/diff-and-merge.md").read_text()
    file.write_text(BASE)
    shell("git init -b main; git config user.name A; git config user.email a@example.org")
    shell(re.search(r"```sh\n(.*?)```", manual, re.DOTALL)[1] + "git add .; git commit -m base; git switch -c other")
    file.write_text(BASE.replace(":Dog :Mammal", ":Dog :Canid"))
    assert "+ dog SubClassOf Canid" in shell("git diff; git commit -am theirs; git switch main")
    file.write_text(BASE.replace(":Dog :Pet", ":Dog :Friend"))
    shell("git commit -am ours; git merge other")
    assert file.read_text() == BASE.replace(":Dog :Mammal", ":Dog :Canid").replace(":Dog :Pet", ":Dog :Friend")
