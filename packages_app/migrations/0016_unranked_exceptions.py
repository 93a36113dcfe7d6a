from typing import Any

from django.db import migrations, models

from packages_app.models.fields import key_of


def outdate(apps: Any, schema_editor: Any) -> None:
    """Stored inferences may have an unranked exception as a parent, or lack what follows from a limit on a count."""
    triggers, classifications, jobs, packages = (
        apps.get_model("packages_app", name).objects.using(schema_editor.connection.alias)
        for name in ("Trigger", "Classification", "Job", "Package")
    )
    affected = {
        pk
        for pk in packages.values_list("pk", flat=True)
        if triggers.filter(key__in=[key_of(f"\0{feature} {pk}") for feature in ("rankings", "constraints")]).exists()
    }
    for pk, package_ids in list(classifications.values_list("pk", "package_ids")):
        if not affected.isdisjoint(package_ids):
            classifications.filter(pk=pk).update(ready=False)
    if affected:
        jobs.filter(kind__in=["conflicts", "entail"], state="done").update(at=-1)


class Migration(migrations.Migration):
    dependencies = [("packages_app", "0015_inferred_facts")]

    operations = [
        migrations.AddField(model_name="flag", name="unranked", field=models.BooleanField(default=False)),
        migrations.RunPython(outdate, migrations.RunPython.noop),
    ]
