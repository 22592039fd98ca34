import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("banking", "0001_initial"),
        ("deposits", "0004_opening_multiplier"),
    ]

    operations = [
        migrations.CreateModel(
            name="Takeover",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("cut_over_date", models.DateField(verbose_name="cut-over date")),
                ("funds_cents", models.BigIntegerField(help_text="The TR clearing account's balance.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("proposed", "Awaiting a second operator"),
                            ("loaded", "Loaded"),
                            ("rejected", "Rejected"),
                        ],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("proposed_by", models.CharField(max_length=150)),
                ("proposed_at", models.DateTimeField(verbose_name="proposed")),
                ("decided_by", models.CharField(blank=True, max_length=150)),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided")),
                ("payee_accounts", models.ManyToManyField(related_name="+", to="banking.payeeaccount")),
            ],
        ),
        migrations.CreateModel(
            name="SourceFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("data", models.BinaryField()),
                (
                    "takeover",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="source_files", to="takeover.takeover"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Invitee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("email", models.EmailField(max_length=254, verbose_name="e-mail")),
                (
                    "role",
                    models.CharField(
                        choices=[("viewer", "Viewer"), ("trader", "Trader"), ("administrator", "Administrator")],
                        max_length=20,
                    ),
                ),
                ("invited_at", models.DateTimeField(null=True, verbose_name="invited")),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.participant"
                    ),
                ),
                (
                    "takeover",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="invitees", to="takeover.takeover"
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="takeover",
            constraint=models.UniqueConstraint(
                models.F("status"),
                condition=models.Q(("status", "rejected"), _negated=True),
                name="one_takeover_at_a_time",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="takeover",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.cut_over_date IS DISTINCT FROM NEW.cut_over_date OR OLD.funds_cents IS DISTINCT FROM NEW.funds_cents OR OLD.proposed_by IS DISTINCT FROM NEW.proposed_by THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="c8d507255559873e7c1874ee16cbb7ae4f478b68",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_6960b",
                    table="takeover_takeover",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="sourcefile",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c80e7d79b1cd5076687fe9639c5aaa543a331e45",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4fa3f",
                    table="takeover_sourcefile",
                    when="BEFORE",
                ),
            ),
        ),
    ]
