import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_corrections"),
        ("reports", "0001_initial"),
        ("samples", "0002_corrections"),
        ("tests_app", "0002_corrections"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CertificateFacts",
            fields=[
                (
                    "certificate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="facts",
                        serialize=False,
                        to="reports.certificate",
                    ),
                ),
                ("stated", models.JSONField()),
                ("differences", models.JSONField(default=list)),
                ("accepted", models.JSONField(default=dict)),
                ("stands_because", models.TextField(blank=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="certificate",
            name="is_unchecked",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="certificate",
            name="verdict",
            field=models.CharField(
                choices=[("pass", "Pass"), ("fail", "Fail"), ("incomplete", "Incomplete")], max_length=10, null=True
            ),
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(
                condition=models.Q(("is_unchecked", True)), fields=["issued_at"], name="certificate_to_check"
            ),
        ),
    ]
