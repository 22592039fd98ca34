import django.db.models.deletion
import django.db.models.manager
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0004_cancelled_at"),
        ("deposits", "0004_opening_multiplier"),
    ]

    operations = [
        migrations.CreateModel(
            name="OpeningRight",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("mw", models.PositiveIntegerField(verbose_name="MW")),
                ("price_cents", models.BigIntegerField(help_text="For each MW, for the auction's whole term.")),
                ("start_date", models.DateField(help_text="Never before the cut-over.", verbose_name="from")),
                ("end_date", models.DateField(db_index=True, verbose_name="to")),
            ],
            options={
                "verbose_name": "right taken over",
                "verbose_name_plural": "rights taken over",
            },
        ),
        migrations.AlterModelManagers(
            name="auction",
            managers=[
                ("with_taken_over", django.db.models.manager.Manager()),
            ],
        ),
        migrations.AddField(
            model_name="auction",
            name="is_taken_over",
            field=models.BooleanField(default=False),
        ),
        migrations.CreateModel(
            name="CutOver",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("loaded_at", models.DateTimeField()),
            ],
            options={
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_cut_over")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cutover",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="fe15023536b8b0a1ce2d34b4e552349568435c36",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b3bcc",
                    table="auctions_cutover",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="openingright",
            name="auction",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="auctions.auction"
            ),
        ),
        migrations.AddField(
            model_name="openingright",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="opening_rights", to="deposits.participant"
            ),
        ),
        migrations.AddField(
            model_name="openingright",
            name="path",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="auctions.path"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="openingright",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2d9a7cf2d7bdd329f47663bccaf53cf958e0dc85",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4a3a5",
                    table="auctions_openingright",
                    when="BEFORE",
                ),
            ),
        ),
    ]
