import json
from typing import Any

from django.db import migrations
from django.db.models import TextField, Value
from django.db.models.functions import Replace

from packages_app.content.conventions import conventions_of
from packages_app.content.languages.texts import packed
from packages_app.content.lines import read_text
from packages_app.content.summary import exact_names, fold, search_text, summarise
from packages_app.models.fields import key_of
from reasoner.owl import skos
from reasoner.syntax.names import local_name

TELLING = (*skos.TYPES, *skos.INVERSE, *skos.LABELS, *skos.PLAIN_OF, skos.LITERAL_FORM, skos.MEMBER, skos.MEMBER_LIST)
BATCH = 500


def index_thesauri(apps: Any, editor: Any) -> None:
    """The kinds of SKOS, the texts of SKOS-XL labels, the titles of schemes and the members of lists."""
    package, version, mention, link, name, words = (
        apps.get_model("packages_app", each)
        for each in ("Package", "PageVersion", "Mention", "Link", "Name", "SearchText")
    )
    # That property was taken for the one that holds a package's labels, by its name.
    xl, plain = (json.dumps(iri) for iri in (skos.XL_OF[skos.PREF_LABEL], skos.PREF_LABEL))
    package.objects.update(conventions=Replace("conventions", Value(xl), Value(plain), output_field=TextField()))
    conventions = {each.pk: conventions_of(each) for each in package.objects.all()}
    ids = sorted(set(mention.objects.filter(key__in=map(key_of, TELLING)).values_list("version_id", flat=True)))
    for start in range(0, len(ids), BATCH):
        pages = version.objects.filter(pk__in=ids[start : start + BATCH]).exclude(page__iri="")
        changed, links, names, texts = [], [], [], []
        for pk, home, iri, data in pages.values_list("pk", "package", "page__iri", "stored__serialized_data"):
            said = summarise(iri, read_text(json.loads(data)[0]["fields"]["text"]), conventions[home])
            changed.append(
                (said.kinds, said.label, packed(said), fold(said.label or local_name(iri))[:60], said.defined, pk)
            )
            links += [link(version_id=pk, relation=key_of(by), target=key_of(to)) for by, to in said.links]
            called = {f"\0{each}": each for each in said.synonyms} | {each: each for each in exact_names(iri, said)}
            names += [name(version_id=pk, key=key_of(exact), folded=fold(each)) for exact, each in called.items()]
            texts.append(words(version_id=pk, **dict(zip(("names", "body"), search_text(iri, said), strict=True))))
        with editor.connection.cursor() as cursor:
            columns = "kinds = %s, label = %s, labels = %s, sort_name = %s, defined = %s"
            cursor.executemany(f"UPDATE {version._meta.db_table} SET {columns} WHERE id = %s", changed)
        words.objects.filter(version_id__in=[each.version_id for each in texts]).delete()
        for table, rows in ((link, links), (name, names), (words, texts)):
            table.objects.bulk_create(rows, batch_size=BATCH, ignore_conflicts=True)


class Migration(migrations.Migration):
    dependencies = [
        ("packages_app", "0038_watch_projects"),
    ]

    operations = [
        migrations.RunPython(index_thesauri, migrations.RunPython.noop),
    ]
