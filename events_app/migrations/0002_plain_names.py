import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("events_app", "0001_initial")]

    operations = [
        migrations.RenameModel("Desk", "PartnerPackage"),
        migrations.RenameModel("Entry", "TimelineEntry"),
        migrations.RenameModel("Errand", "OutgoingMessage"),
        migrations.RenameIndex("outgoingmessage", new_name="outgoing_by_kind", old_name="events_app__kind_5c98e9_idx"),
        migrations.RemoveConstraint("outgoingmessage", "one_errand_a_key"),
        migrations.AddConstraint(
            "outgoingmessage", models.UniqueConstraint(fields=("occurrence", "key"), name="one_outgoing_message_a_key")
        ),
        migrations.AlterField(
            "outgoingmessage",
            "occurrence",
            models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="outgoing",
                to="events_app.occurrence",
            ),
        ),
    ]
