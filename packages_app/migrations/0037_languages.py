import json
from typing import Any

from django.db import migrations, models

from packages_app.content.conventions import conventions_of
from packages_app.content.languages.texts import packed
from packages_app.content.lines import read_text
from packages_app.content.summary import search_text, summarise

BATCH = 500


def index_labels(apps: Any, editor: Any) -> None:
    """The labels by language, and the words of other languages in a fixed order. Only a page with a tag has either."""
    package, version, words = (
        apps.get_model("packages_app", name) for name in ("Package", "PageVersion", "SearchText")
    )
    conventions = {each.pk: conventions_of(each) for each in package.objects.all()}
    ids = list(version.objects.filter(stored__serialized_data__contains='"@').values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH):
        some = ids[start : start + BATCH]
        bodies = dict(words.objects.filter(version_id__in=some).values_list("version_id", "body"))
        pages = version.objects.filter(pk__in=some).values_list("pk", "package", "page__iri", "stored__serialized_data")
        labels, texts = [], []
        for pk, home, iri, data in pages:
            summary = summarise(iri, read_text(json.loads(data)[0]["fields"]["text"]), conventions[home])
            labels.append((packed(summary), pk))
            names, body = search_text(iri, summary)
            if bodies.get(pk, body) != body:
                texts.append(words(version_id=pk, names=names, body=body))
        words.objects.filter(version_id__in=[each.version_id for each in texts]).delete()
        words.objects.bulk_create(texts)
        with editor.connection.cursor() as cursor:
            cursor.executemany(f"UPDATE {version._meta.db_table} SET labels = %s WHERE id = %s", labels)


class Migration(migrations.Migration):
    dependencies = [
        ("packages_app", "0036_shape_rules"),
    ]

    operations = [
        migrations.AddField(
            model_name="pageversion",
            name="labels",
            field=models.TextField(help_text="By language, as JSON; none if no label has a tag", null=True),
        ),
        migrations.AddField(
            model_name="preferences",
            name="language",
            field=models.CharField(db_default="", default="", max_length=80),
        ),
        migrations.RunPython(index_labels, migrations.RunPython.noop),
    ]
