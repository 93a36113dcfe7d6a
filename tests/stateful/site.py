"""The small site from which each run starts."""

from django.contrib.auth.models import User

from packages_app.actions.questions import question_jobs
from packages_app.actions.rules import standing_queries
from packages_app.models import PairedSite, Role
from tests.stateful.state import ADMIN, State
from tests.support.wiki import document, gate, iri, person, upload
from tests.walk.walker import work

MISSING = "https://example.org/missing"
OUTSIDER = "otto"
ROLES = {
    "mia": {"core": Role.MANAGER, "app": Role.MANAGER, "lab": Role.MANAGER},
    "eli": {"core": Role.EDITOR, "app": Role.EDITOR},
    "ann": {"app": Role.MANAGER, "lab": Role.EDITOR, "core": None},
    "cal": {"core": Role.CONTRIBUTOR, "app": Role.CONTRIBUTOR},
    OUTSIDER: {},
}


def _terms(kind, *numbers):
    return " ".join(f'Declaration({kind}(:T{n}q)) AnnotationAssertion(rdfs:label :T{n}q "l{n}q")' for n in numbers)


FILES = {
    "core": f"""{_terms("Class", 1, 2, 3, 4)} {_terms("NamedIndividual", 5)} Declaration(ObjectProperty(:part))
        SubClassOf(:T2q :T1q) SubClassOf(:T3q :T1q) SubClassOf(:T4q :T2q) DisjointClasses(:T2q :T3q)
        ClassAssertion(:T4q :T5q)""",
    "app": f"""{_terms("Class", 6, 7)} {_terms("NamedIndividual", 8)}
        SubClassOf(:T6q core:T3q) SubClassOf(:T7q :T6q) ClassAssertion(:T7q :T8q)""",
    "lab": f"""{_terms("Class", 9, 10)} {_terms("NamedIndividual", 11)} Declaration(ObjectProperty(:has))
        SubClassOf(:T9q ObjectSomeValuesFrom(:has :T10q)) ClassAssertion(:T9q :T11q)
        DLSafeRule(Annotation(wikint:ruleSet "set")
            Body(ClassAtom(:T9q Variable(<urn:x>))) Head(ClassAtom(:T10q Variable(<urn:x>))))""",
}
IMPORTS = {"core": [], "app": ["core"], "lab": ["missing"]}


class Site:
    """`app` imports `core`. `lab` is linked to neither, and lacks an import. Steps add the other kinds of package."""

    def __init__(self):
        packages = {name: upload(name, body, IMPORTS[name]) for name, body in FILES.items()}
        person(ADMIN, admin=True)
        for name, roles in ROLES.items():
            person(name, **{package: role for package, role in roles.items() if role})
        self.users = {user.username: user for user in User.objects.order_by("pk")}
        self.files = {packages[name].pk: document(name, body, IMPORTS[name]) for name, body in FILES.items()}
        self.paired = PairedSite.objects.create(name="far", secret="secret")
        question_jobs.start_classify(gate(self.users[ADMIN]), packages["app"])
        standing_queries.register(gate(self.users[OUTSIDER]), packages["app"], "all", f"<{iri('core:T1q')}>", False)
        work()
        self.state = State.read()
