import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("deposits", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Handled",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("step", models.CharField(max_length=20)),
                ("row_id", models.BigIntegerField()),
                ("at", models.DateTimeField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(models.F("step"), models.F("row_id"), models.F("at"), name="handled_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("pre_auction", "Pre-auction report"),
                            ("post_auction", "Post-auction report"),
                            ("monthly_financial", "Monthly financial report"),
                            ("bidder_notification", "Bidder notification"),
                            ("bid_history", "Bid history"),
                        ],
                        max_length=20,
                    ),
                ),
                ("subject", models.CharField(help_text="An auction, a round or a month.", max_length=40)),
                ("version", models.PositiveIntegerField()),
                ("published_at", models.DateTimeField(verbose_name="published")),
                ("content", models.JSONField()),
                (
                    "participant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="deposits.participant",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("kind"),
                        models.F("subject"),
                        models.F("participant"),
                        models.F("version"),
                        name="one_report_per_version",
                        nulls_distinct=False,
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="report",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a1d74af91bda6e165e1802a5174d1d1bda331bb8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f1b48",
                    table="reports_report",
                    when="BEFORE",
                ),
            ),
        ),
    ]
