import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("packages_app", "0045_grants_and_mail_failures"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="GivenGroup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "group",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="auth.group"),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="GroupMapping",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("theirs", models.CharField(max_length=255)),
                (
                    "group",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="auth.group"),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LoginProvider",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("slug", models.CharField(max_length=40, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[("oidc", "OpenID Connect"), ("orcid", "ORCID"), ("github", "GitHub")], max_length=10
                    ),
                ),
                ("name", models.CharField(max_length=40)),
                ("address", models.TextField()),
                ("client_id", models.CharField(max_length=191)),
                ("secret", models.TextField()),
                (
                    "joining",
                    models.CharField(
                        choices=[
                            ("invited", "Those who are invited"),
                            ("domains", "Those with a verified address in its domains"),
                            ("groups", "Those in a group that is mapped"),
                            ("anyone", "Anyone who can log in there"),
                        ],
                        default="invited",
                        max_length=10,
                    ),
                ),
                ("domains", models.TextField(default="")),
                ("scopes", models.TextField(default="")),
                ("groups_claim", models.TextField(default="groups")),
                ("group_days", models.SmallIntegerField(default=30)),
                ("enabled", models.BooleanField(default=True)),
            ],
        ),
        migrations.DeleteModel(
            name="Attempt",
        ),
        migrations.AddField(
            model_name="admission",
            name="passwords",
            field=models.CharField(
                choices=[("everybody", "Everybody"), ("admins", "Only admins"), ("nobody", "Nobody")],
                default="everybody",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="groupmapping",
            name="provider",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="packages_app.loginprovider"
            ),
        ),
        migrations.AddField(
            model_name="givengroup",
            name="provider",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="packages_app.loginprovider"
            ),
        ),
        migrations.AddConstraint(
            model_name="groupmapping",
            constraint=models.UniqueConstraint(fields=("provider", "theirs", "group"), name="one_group_mapping"),
        ),
        migrations.AddConstraint(
            model_name="givengroup",
            constraint=models.UniqueConstraint(fields=("provider", "user", "group"), name="one_given_group"),
        ),
    ]
