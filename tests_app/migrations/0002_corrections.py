from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tests_app", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="classoverride",
            name="basis",
            field=models.JSONField(blank=True, default=dict, verbose_name="results judged"),
        ),
        migrations.AddField(
            model_name="testrecord",
            name="choices",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="testrecord",
            name="first_run_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="testrecord",
            name="first_run_id",
            field=models.UUIDField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="testrecord",
            name="is_chosen",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="testrecord",
            name="specimen",
            field=models.CharField(blank=True, max_length=60),
        ),
    ]
