import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("deposits", "0005_contract_notices"),
        ("settlement", "0005_late_data_and_fetches"),
    ]

    operations = [
        migrations.AddField(
            model_name="booking",
            name="uncharged_ids",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.BigIntegerField(),
                default=list,
                editable=False,
                help_text="Its bidders in order, of whom those after the last purchase are uncharged. Empty once booked.",
                size=None,
            ),
        ),
        migrations.AddField(
            model_name="pathmonth",
            name="congested_hours",
            field=models.PositiveSmallIntegerField(default=0, help_text="Those in which it paid."),
        ),
        migrations.AddField(
            model_name="pathmonth",
            name="peak_cents",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="pathmonth",
            name="peak_hours",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.CreateModel(
            name="PayoutBill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("items", models.JSONField()),
                (
                    "stated_cents",
                    models.BigIntegerField(help_text="What its statements come to, without any estimate."),
                ),
                ("is_estimate", models.BooleanField()),
                (
                    "month",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="bills", to="settlement.month"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.participant"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(models.F("month"), models.F("participant"), name="one_bill_a_month")
                ],
            },
        ),
        # The worker then sums every month again.
        migrations.RunSQL(
            "INSERT INTO settlement_stalemonth (month, at) "
            "SELECT DISTINCT month, market_now() FROM settlement_pathmonth ON CONFLICT DO NOTHING",
            migrations.RunSQL.noop,
        ),
    ]
