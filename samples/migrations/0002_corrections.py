import django.db.models.deletion
from django.db import migrations, models

import soilcalc.conformity


class Migration(migrations.Migration):
    dependencies = [
        ("samples", "0001_initial"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="borehole",
            name="borehole_name",
        ),
        migrations.AddField(
            model_name="borehole",
            name="merged_into",
            field=models.ForeignKey(
                blank=True,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="samples.borehole",
            ),
        ),
        migrations.AddField(
            model_name="limit",
            name="condition",
            field=models.CharField(
                blank=True,
                choices=soilcalc.conformity.condition_choices,
                help_text="Blank: for every run.",
                max_length=30,
                verbose_name="only for runs that are",
            ),
        ),
        migrations.AddField(
            model_name="sample",
            name="cancellation_reason",
            field=models.TextField(blank=True, editable=False),
        ),
        migrations.AddField(
            model_name="sample",
            name="is_cancelled",
            field=models.BooleanField(default=False, editable=False, verbose_name="cancelled"),
        ),
        migrations.AddConstraint(
            model_name="borehole",
            constraint=models.UniqueConstraint(
                condition=models.Q(("merged_into", None)),
                fields=("project", "name"),
                name="borehole_name",
                violation_error_message="This project already has a borehole of this name.",
            ),
        ),
    ]
