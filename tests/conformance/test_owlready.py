"""Real ontologies in owlready2, after this project's `sync_reasoner` and after owlready2's own."""

from functools import partial

import owlready2
import pytest

from reasoner.owlready import sync_reasoner
from tests.generators.worlds import view, view_after, with_hermit, with_pellet

pytestmark = pytest.mark.conformance


def loaded(path):
    world = owlready2.World()
    with path.open("rb") as file:
        world.get_ontology("http://example.org/loaded").load(fileobj=file, only_local=True)
    return world


@pytest.mark.parametrize("name", ["pizza.owl", "wine-merged.owl", "people-pets.owl", "koala.owl"])
def test_an_ontology_is_as_hermit_leaves_it(corpus, name):
    path = corpus / "ontologies" / name
    ours = view_after(partial(sync_reasoner, infer_property_values=True), loaded(path))
    assert ours == view_after(with_hermit, loaded(path)) != view(loaded(path))


@pytest.mark.filterwarnings("ignore::reasoner.owlready.IncompleteWarning")
@pytest.mark.parametrize("name", ["family.swrl.owl", "dl-safe.owl"])
def test_an_ontology_with_rules_is_as_pellet_leaves_it(corpus, name):
    path, options = corpus / "swrl" / name, {"properties": False, "values": True}
    sync = partial(sync_reasoner, infer_property_values=True, infer_data_property_values=True)
    ours = view_after(sync, loaded(path), **options)
    assert ours == view_after(with_pellet, loaded(path), **options) != view(loaded(path), **options)
