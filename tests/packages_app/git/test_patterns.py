"""A project's tables in a linked repository."""

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.git import link_edit
from packages_app.actions.git.sync import sync_repository
from packages_app.actions.patterns.row_merge import RowEdit
from packages_app.models import Repository, Topic
from packages_app.reading.patterns.pages import home_for_new
from reasoner import owl
from reasoner.owl.vocabulary import OBO, RDFS
from tests.packages_app.git.test_pulls import merge
from tests.packages_app.patterns.support import cells_of, keys_of, save_pattern
from tests.support.peers.colleague import Colleague
from tests.support.peers.git_hosts import TOKEN
from tests.support.projects import NEWT, files_in
from tests.support.wiki import gate, person

TABLE, DEFINITIONS = "src/patterns/data/default/lumen.tsv", "src/patterns/definitions.owl"
TEXT = "src/patterns/dosdp-patterns/lumen.yaml"
HEART = OBO + "NEWT_0000002"


def sync():
    sync_repository(Repository.objects.get().pk)
    assert Repository.objects.get().state == "in_step"


def test_rows_that_are_edited_on_both_sides_meet_with_their_terms(carla):
    files = {path: content.decode() for path, content in files_in(NEWT).items()}
    curator = gate(person("curator", admin=True))
    link_edit.link_named(Gate.system(), "newt", link_edit.Settings(str(carla.hub), "", "main"), "anyone")
    sync()
    project = curator.package("newt")
    assert carla.log() == ["Founder: Start"]
    save_pattern(curator, project, RowEdit(keys_of(curator, project)[0], {"organ": "lung"}))
    carla.replace("NEWT:0000003\tgut", "NEWT:0000001\t", "Any organ", path=TABLE)
    sync()
    both = (
        files[TABLE].replace("NEWT:0000002\theart", "NEWT:0000004\tlung").replace("NEWT:0000003\tgut", "NEWT:0000001\t")
    )
    assert carla.pull(TABLE) == both and cells_of(curator, project) == ["lung", ""]
    assert carla.pull(DEFINITIONS).count('"lumen of') == 2
    assert '"lumen of lung"' in carla.pull(DEFINITIONS) and '"lumen of newt organ"' in carla.pull(DEFINITIONS)

    wall = files[TEXT].replace("lumen of", "wall of").split("equivalentTo")[0]
    save_pattern(curator, home_for_new(curator, project), {"organ": "gut"}, name="wall", text=wall)
    sync()
    assert carla.pull(TEXT.replace("lumen", "wall")) == wall
    carla.replace("wall of", "lining of", "Say lining", path=TEXT.replace("lumen", "wall"))
    sync()
    assert (
        '"lining of gut"' in carla.pull(DEFINITIONS)
        and "wall of" not in carla.pull(DEFINITIONS).split("(wall of gut)")[-1]
    )
    save_pattern(curator, project, RowEdit(keys_of(curator, project)[1], {"organ_label": "organ"}))
    sync()
    assert carla.pull(TABLE).endswith("\torgan\n") and carla.log()[-1] == "curator: Edit a row of the pattern lumen"
    commits = carla.log()
    sync()
    assert carla.log() == commits and len(keys_of(curator, project, "wall")) == 1


@pytest.fixture
def carla(tmp_path):
    return Colleague(tmp_path, {path: content.decode() for path, content in files_in(NEWT).items()})


def test_a_proposals_pull_request_has_its_rows_and_merging_it_accepts_them(carla, host):
    settings = link_edit.Settings(host.address, "", "main", token=TOKEN, host="github")
    link_edit.link_named(Gate.system(), "newt", settings, "anyone")
    sync()
    curator = gate(person("curator", admin=True))
    project, table = curator.package("newt"), carla.pull(TABLE)
    inside = curator.in_proposal(None)
    save_pattern(inside, project, RowEdit(keys_of(curator, project)[0], {"organ": "lung"}), {"organ": "newt organ"})
    save_pattern(curator, project, RowEdit(keys_of(curator, project, "stages")[0], {"Label": "tadpole"}), name="stages")
    sync()
    carla.git("fetch", carla.hub, host.pulls[0].branch)
    assert carla.git("diff", "--name-only", "main", "FETCH_HEAD").split() == [
        "src/ontology/newt-edit.owl",
        TABLE,
        DEFINITIONS,
    ]
    merge(carla, host.pulls[0], path=TABLE)
    sync()
    assert Topic.objects.get().state == "accepted" and cells_of(curator, project) == ["lung", "gut", "newt organ"]
    assert carla.pull(TABLE).startswith(table.replace("NEWT:0000002\theart", "NEWT:0000004\tlung"))
    assert carla.pull(TABLE).count("\n") == 4 and [pull.state for pull in host.pulls] == ["merged", "open"]


def test_a_commit_without_a_summary_names_its_term(carla):
    link_edit.link_named(Gate.system(), "newt", link_edit.Settings(str(carla.hub), "", "main"), "anyone")
    sync()
    curator = gate(person("curator", admin=True))
    note = owl.AnnotationAssertion(owl.AnnotationProperty(RDFS + "comment"), owl.IRI(HEART), owl.Literal("Beats."))
    pipeline.save(curator, Plan.of([PageEdit(curator.package("newt"), HEART, [note])], ""))
    sync()
    assert carla.log()[-1] == "curator: Edit 'heart'"
