import json
from typing import Any

from django.db import migrations

from packages_app.content.lines import read_line
from packages_app.content.xrefs import XREF, folded_xref, xrefs_of
from packages_app.models.fields import key_of

BATCH = 1000


def index_xrefs(apps: Any, editor: Any) -> None:
    """Cross-references join the index of names."""
    versions, name = (apps.get_model("packages_app", each) for each in ("PageVersion", "Name"))
    ids = list(versions.objects.filter(mentions__key=key_of(XREF)).values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH):
        rows = []
        for pk, data in versions.objects.filter(pk__in=ids[start : start + BATCH]).values_list(
            "pk", "stored__serialized_data"
        ):
            page = json.loads(data)[0]["fields"]
            lines = (read_line(line) for line in page["text"].split("\n") if f"<{XREF}> <" in line)
            folded = set(map(folded_xref, xrefs_of(page["iri"], lines)))
            rows += [name(version_id=pk, key=key_of(each), folded=each) for each in folded]
        name.objects.bulk_create(rows, batch_size=BATCH, ignore_conflicts=True)


class Migration(migrations.Migration):
    dependencies = [
        ("packages_app", "0034_release_files"),
    ]

    operations = [
        migrations.RunPython(index_xrefs, migrations.RunPython.noop),
    ]
