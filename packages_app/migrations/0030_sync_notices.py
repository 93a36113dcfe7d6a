from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("packages_app", "0029_stand_in_fields"),
    ]

    operations = [
        migrations.AlterField(
            model_name="notice",
            name="reason",
            field=models.CharField(
                choices=[
                    ("watched", "Watched"),
                    ("conflict", "Conflict"),
                    ("opened", "Opened"),
                    ("commented", "Commented"),
                    ("mentioned", "Mentioned"),
                    ("assigned", "Assigned"),
                    ("settled", "Settled"),
                    ("event", "Event"),
                    ("lock", "Lock Broken"),
                    ("sync", "Sync Paused"),
                ],
                max_length=10,
            ),
        ),
    ]
