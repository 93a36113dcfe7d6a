import pytest

from packages_app.actions.commit import pipeline
from packages_app.actions.pages.page_edit import undelete_page
from packages_app.actions.terms.refactoring import renaming
from packages_app.errors import Invalid
from tests.support.wiki import classes, gate, iri, person, propose, upload


def test_a_proposal_that_edited_a_term_cannot_undelete_it_once_it_is_renamed(db):
    zoo, ann = upload("zoo", classes("Dog")), person("ann", admin=True)
    proposal = propose(ann, zoo, "zoo:Dog", 'Annotations: rdfs:comment "It barks."')
    pipeline.save(gate(ann), renaming(gate(ann), zoo, iri("zoo:Dog"), iri("zoo:Hound")))
    with pytest.raises(Invalid, match="a second term"):
        undelete_page(gate(ann).in_proposal(proposal), zoo, iri("zoo:Dog"))
