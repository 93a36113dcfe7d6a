import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("packages_app", "0024_git_links"),
    ]

    operations = [
        migrations.CreateModel(
            name="ExportedFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("path", models.TextField(unique=True)),
                ("digest", models.CharField(max_length=64)),
                ("time", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="KeptFile",
            fields=[
                (
                    "upload",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="kept",
                        serialize=False,
                        to="packages_app.upload",
                    ),
                ),
                ("content", models.BinaryField()),
                ("base", models.TextField()),
                ("pages", models.JSONField(default=dict)),
            ],
        ),
        migrations.AddField(
            model_name="release",
            name="uploads",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="upload",
            name="digest",
            field=models.CharField(default="", max_length=64),
        ),
    ]
