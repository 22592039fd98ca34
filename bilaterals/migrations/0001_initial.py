import uuid

import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auctions", "0005_taken_over_rights"),
        ("deposits", "0005_contract_notices"),
    ]

    operations = [
        migrations.CreateModel(
            name="ContractDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(unique=True)),
                ("due_at", models.DateTimeField(db_index=True, null=True, verbose_name="next settled")),
                ("settled_at", models.DateTimeField(null=True, verbose_name="last settled")),
                ("version", models.PositiveIntegerField(default=0)),
                (
                    "line_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                (
                    "held",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(),
                        default=list,
                        help_text="Each contract that is held up, and what it lacks.",
                        size=None,
                    ),
                ),
            ],
            options={
                "verbose_name": "day of contracts",
                "verbose_name_plural": "days of contracts",
            },
        ),
        migrations.CreateModel(
            name="DataFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                (
                    "series",
                    models.CharField(
                        choices=[
                            ("meter", "Meter"),
                            ("day_ahead_price", "Day-ahead price"),
                            ("real_time_price", "Real-time price"),
                            ("uplift_rate", "Uplift rate"),
                        ],
                        max_length=20,
                        verbose_name="holds",
                    ),
                ),
                ("first_date", models.DateField(verbose_name="from")),
                ("last_date", models.DateField(verbose_name="to")),
                (
                    "changed_count",
                    models.PositiveIntegerField(verbose_name="days of a location or component that it changed"),
                ),
                ("imported_at", models.DateTimeField(verbose_name="imported")),
                ("imported_by", models.CharField(max_length=150)),
            ],
            options={
                "verbose_name": "meter, price or uplift file",
            },
        ),
        migrations.CreateModel(
            name="DayValues",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "series",
                    models.CharField(
                        choices=[
                            ("meter", "Meter"),
                            ("day_ahead_price", "Day-ahead price"),
                            ("real_time_price", "Real-time price"),
                            ("uplift_rate", "Uplift rate"),
                        ],
                        max_length=20,
                    ),
                ),
                ("date", models.DateField()),
                ("component", models.CharField(blank=True, max_length=40)),
                (
                    "values",
                    django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(null=True), size=None),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Location",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=40, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("generator", "Generator"),
                            ("storage", "Storage"),
                            ("dispatchable_load", "Dispatchable load"),
                            ("non_dispatchable_load", "Non-dispatchable load"),
                            ("intertie", "Intertie"),
                        ],
                        max_length=25,
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery point",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Permit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_given_at", models.DateTimeField(verbose_name="first given")),
                ("is_in_force", models.BooleanField(default=True, verbose_name="in force")),
            ],
            options={
                "verbose_name": "leave to use contracts",
                "verbose_name_plural": "leave to use contracts",
            },
        ),
        migrations.CreateModel(
            name="PriceCursor",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reading_id", models.BigIntegerField()),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.UUIDField(default=uuid.uuid4, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("dated", "Dated"),
                            ("standing", "Standing"),
                            ("dated_withdrawal", "Dated withdrawal"),
                            ("standing_withdrawal", "Standing withdrawal"),
                        ],
                        max_length=20,
                    ),
                ),
                ("first_date", models.DateField(db_index=True, verbose_name="from")),
                ("last_date", models.DateField(null=True, verbose_name="to")),
                (
                    "weekdays",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=3), default=list, size=None
                    ),
                ),
                ("is_whole_meter", models.BooleanField(default=False, verbose_name="100% of the meter")),
                (
                    "tenths",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.IntegerField(null=True), help_text="Of a MWh, in each hour.", size=24
                    ),
                ),
                (
                    "uplift_masks",
                    django.contrib.postgres.fields.ArrayField(base_field=models.SmallIntegerField(), size=24),
                ),
                ("received_at", models.DateTimeField(verbose_name="received")),
                ("entered_by", models.CharField(max_length=150)),
                ("is_by_operator", models.BooleanField(default=False, verbose_name="by an operator")),
                ("note", models.TextField(blank=True, help_text="Why an operator entered it.")),
            ],
            options={
                "verbose_name": "contract submission",
            },
        ),
        migrations.CreateModel(
            name="SuspensionNotice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.TextField()),
                ("issued_at", models.DateTimeField(verbose_name="issued")),
                ("issued_by", models.CharField(max_length=150)),
                (
                    "counterparties",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=20), size=None, verbose_name="counterparties told"
                    ),
                ),
            ],
            options={
                "verbose_name": "notice about a suspension",
                "verbose_name_plural": "notices about suspensions",
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "market",
                    models.CharField(choices=[("day_ahead", "Day-ahead"), ("real_time", "Real-time")], max_length=10),
                ),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.participant"
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="deposits.participant",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ContractLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kwh", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=24)),
                (
                    "prices_cents",
                    django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(null=True), size=24),
                ),
                (
                    "values_cents",
                    django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=24),
                ),
                (
                    "uplifts_cents",
                    django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=24),
                ),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="bilaterals.contractday"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ContractStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField()),
                ("issued_at", models.DateTimeField(verbose_name="issued")),
                ("line_ids", django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ("held", django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None)),
                ("total_cents", models.BigIntegerField(help_text="Positive if the participant is credited.")),
                (
                    "day",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="bilaterals.contractday",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.participant"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="datafile",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="45bbe123584a4aa7c134055928abfc12acaa677d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_99849",
                    table="bilaterals_datafile",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="dayvalues",
            name="source",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="bilaterals.datafile"
            ),
        ),
        migrations.AddField(
            model_name="location",
            name="metered_participant",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="deposits.participant",
            ),
        ),
        migrations.AddField(
            model_name="location",
            name="zone",
            field=models.ForeignKey(
                blank=True,
                help_text="Of an intertie.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="auctions.zone",
            ),
        ),
        migrations.AddField(
            model_name="dayvalues",
            name="location",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="bilaterals.location"
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="location",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="contracts", to="bilaterals.location"
            ),
        ),
        migrations.AddField(
            model_name="permit",
            name="participant",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.participant"
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="submissions", to="bilaterals.contract"
            ),
        ),
        migrations.AddField(
            model_name="contractline",
            name="submission",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="bilaterals.submission",
            ),
        ),
        migrations.AddField(
            model_name="suspensionnotice",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.participant"
            ),
        ),
        migrations.AddField(
            model_name="suspensionnotice",
            name="suspension",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.suspension"
            ),
        ),
        migrations.AddConstraint(
            model_name="contractstatement",
            constraint=models.UniqueConstraint(
                models.F("day"), models.F("participant"), models.F("version"), name="one_contract_statement"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contractstatement",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="ed178723a3b1cf828eb73e390581cac073b152f1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b5d0b",
                    table="bilaterals_contractstatement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="dayvalues",
            index=models.Index(fields=["date", "location"], name="values_by_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dayvalues",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="78ae0987af9a9682443dd10eac72ba2926f877be",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_701de",
                    table="bilaterals_dayvalues",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.UniqueConstraint(
                models.F("seller"),
                models.F("buyer"),
                models.F("location"),
                models.F("market"),
                name="one_contract_per_set",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("seller", models.F("buyer")), _negated=True), name="seller_is_not_buyer"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contract",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="ad5d5e2b07a7c4106776278d9fd783b65de825d3",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_d98f1",
                    table="bilaterals_contract",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="submission",
            index=models.Index(
                condition=models.Q(("weekdays", []), _negated=True), fields=["first_date"], name="standing_submissions"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="submission",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="84ada44992b0c785d3311c9937694f8e0c4fb2fa",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_02082",
                    table="bilaterals_submission",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contractline",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="73025d042172694fdfe318720f227c05b1aee8e4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_7cb52",
                    table="bilaterals_contractline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="suspensionnotice",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c7f7a57da70d9027595ea06be634a8d954667edb",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_36156",
                    table="bilaterals_suspensionnotice",
                    when="BEFORE",
                ),
            ),
        ),
    ]
