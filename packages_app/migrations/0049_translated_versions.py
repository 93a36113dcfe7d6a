from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("packages_app", "0048_shared_index_rows")]

    operations = [
        migrations.AddIndex(
            model_name="pageversion",
            index=models.Index(
                condition=models.Q(("labels__contains", ",")), fields=["package", "id"], name="versions_translated"
            ),
        ),
    ]
