"""A laboratory that is already here is of format 1, until reports/upgrade.py has run."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="laboratory",
            name="data_format",
            field=models.PositiveSmallIntegerField(default=1, editable=False),
        ),
        migrations.AlterField(
            model_name="laboratory",
            name="data_format",
            field=models.PositiveSmallIntegerField(default=2, editable=False),
        ),
    ]
