"""A mapping that is only proposed is as hidden as its terms."""

import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.mappings.mapping_edit import saving_mapping
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Role
from packages_app.reading.proposals.topics import may_see
from tests.support.mappings import mappings_in, upload_set
from tests.support.wiki import classes, gate, iri, person, upload

pytestmark = pytest.mark.django_db


def proposed(author, package, subject):
    cells = {"subject_id": f"<{iri(subject)}>", "predicate_id": "skos:closeMatch", "object_id": "far:2"}
    cells["mapping_justification"] = "semapv:ManualMappingCuration"
    inside = author.in_proposal(None)
    pipeline.save(inside, saving_mapping(inside, package, None, cells)[0])
    return inside.proposal


@pytest.mark.parametrize("hidden_first", [True, False])
def test_an_outsider_sees_no_proposal_to_map_a_hidden_term(hidden_first):
    zoo, matches = upload("zoo", classes("Dog", "Cat")), upload_set("matches", "zoo:Cat skos:exactMatch far:1")
    ann = gate(person("ann", zoo=Role.MANAGER, matches=Role.CONTRIBUTOR))
    if hidden_first:
        set_visibility(ann, zoo, iri("zoo:Dog"), "private")
    proposal = proposed(ann, matches, "zoo:Dog")
    set_visibility(ann, zoo, iri("zoo:Dog"), "private")
    assert may_see(ann, proposal) and not may_see(gate(), proposal)
    set_visibility(ann, zoo, iri("zoo:Dog"), "public")
    assert may_see(gate(), proposal)


def test_a_proposal_about_a_later_copy_of_a_term_hides_no_row():
    matches = upload_set("matches", "zoo:Cat skos:exactMatch far:1")
    otto = person("otto", matches=Role.CONTRIBUTOR)
    set_visibility(gate(otto), upload("zoo", classes("Cat"), by=otto), iri("zoo:Cat"), "private")
    proposed(gate(otto), matches, "zoo:Cat")
    assert len(mappings_in(matches, gate())) == 1
