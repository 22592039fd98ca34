import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auctions", "0001_initial"),
        ("contenttypes", "0002_remove_content_type_name"),
        ("deposits", "0001_initial"),
        ("tra_portal", "__first__"),
    ]

    operations = [
        migrations.CreateModel(
            name="DataImport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("format", models.CharField(max_length=60)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(null=True, verbose_name="published by IESO")),
                ("is_pre_dispatch", models.BooleanField(verbose_name="pre-dispatch")),
                ("imported_at", models.DateTimeField(verbose_name="imported")),
                ("imported_by", models.CharField(max_length=150)),
                ("first_date", models.DateField(verbose_name="from")),
                ("last_date", models.DateField(verbose_name="to")),
                (
                    "zones",
                    django.contrib.postgres.fields.ArrayField(base_field=models.CharField(max_length=12), size=None),
                ),
                ("new_count", models.PositiveIntegerField(verbose_name="new values")),
                ("revised_count", models.PositiveIntegerField(verbose_name="revised")),
                ("unchanged_count", models.PositiveIntegerField(verbose_name="unchanged")),
                (
                    "notes",
                    django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), default=list, size=None),
                ),
            ],
            options={
                "verbose_name": "market data file",
            },
        ),
        migrations.CreateModel(
            name="Disbursement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount_cents", models.BigIntegerField()),
                ("reason", models.TextField()),
                (
                    "status",
                    models.CharField(
                        choices=[("proposed", "Proposed"), ("approved", "Approved"), ("rejected", "Rejected")],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("proposed_at", models.DateTimeField(verbose_name="proposed")),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided")),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "proposed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("status", "approved"), _negated=True),
                            models.Q(
                                ("decided_by__isnull", False),
                                models.Q(("decided_by", models.F("proposed_by")), _negated=True),
                            ),
                            _connector="OR",
                        ),
                        name="disbursement_approved_by_another",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="DisbursementShare",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                ("is_exporter", models.BooleanField(verbose_name="exporter")),
                ("charges_cents", models.BigIntegerField()),
                ("kwh", models.BigIntegerField(verbose_name="kWh")),
                ("amount_cents", models.BigIntegerField()),
                (
                    "disbursement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="shares", to="settlement.disbursement"
                    ),
                ),
            ],
            options={
                "verbose_name": "share",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(verbose_name="posted")),
                ("event", models.CharField(max_length=40)),
                ("cause_id", models.BigIntegerField()),
                (
                    "occurrence",
                    models.PositiveSmallIntegerField(default=1, help_text="Above 1 only for an event that was undone."),
                ),
                ("memo", models.TextField()),
                (
                    "for_date",
                    models.DateField(
                        help_text="The trading day of rent and payouts, and otherwise the day it was posted."
                    ),
                ),
                ("line_count", models.PositiveIntegerField()),
                (
                    "cause_type",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contenttypes.contenttype",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger entry",
                "verbose_name_plural": "ledger entries",
                "constraints": [
                    models.UniqueConstraint(
                        models.F("cause_type"),
                        models.F("cause_id"),
                        models.F("event"),
                        models.F("occurrence"),
                        name="posted_once",
                    ),
                    models.CheckConstraint(condition=models.Q(("line_count__gte", 2)), name="entry_has_two_sides"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Holding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(db_index=True)),
                ("mw", models.PositiveIntegerField(verbose_name="MW")),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="auctions.auction"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holdings",
                        to="deposits.participant",
                    ),
                ),
                (
                    "path",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auctions.path",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("participant"),
                        models.F("auction"),
                        models.F("path"),
                        models.F("month"),
                        name="one_holding_a_month",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Interruption",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("outage", "Outage, both directions"),
                            ("import_outage", "Outage, imports only"),
                            ("export_outage", "Outage, exports only"),
                            ("suspension", "Day-ahead market suspended"),
                        ],
                        max_length=15,
                    ),
                ),
                ("starts_at", models.DateTimeField(verbose_name="from")),
                ("ends_at", models.DateTimeField(verbose_name="until")),
                ("reason", models.TextField()),
                ("cancelled_at", models.DateTimeField(null=True, verbose_name="cancelled")),
                (
                    "zone",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="auctions.zone"
                    ),
                ),
            ],
            options={
                "verbose_name": "outage or suspension",
                "verbose_name_plural": "outages and suspensions",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("starts_at__lt", models.F("ends_at"))), name="it_lasts")
                ],
            },
        ),
        migrations.CreateModel(
            name="Invoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField(unique=True)),
                ("addressee", models.CharField(max_length=230)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("purchases", "Purchases"),
                            ("payouts", "Payouts"),
                            ("default", "Default"),
                            ("correction", "Correction"),
                        ],
                        max_length=12,
                    ),
                ),
                ("period", models.CharField(max_length=60)),
                ("issue_date", models.DateField(verbose_name="issued")),
                ("due_date", models.DateField(verbose_name="due")),
                ("is_estimate", models.BooleanField(default=False, verbose_name="estimated")),
                ("total_cents", models.BigIntegerField()),
                ("follow_up_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="invoices", to="deposits.participant"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("date", models.DateField()),
                (
                    "account",
                    models.CharField(
                        choices=[
                            ("bank", "Bank"),
                            ("letters", "Letters of credit in custody"),
                            ("receivable", "Receivables"),
                            ("shortfall", "Shortfall to be made good"),
                            ("cash_deposits", "Cash deposits held"),
                            ("letter_deposits", "Letter of credit deposits held"),
                            ("payable", "Payables"),
                            ("stated", "Stated, not yet invoiced"),
                            ("unissued", "Awards not yet paid for"),
                            ("borrowing", "Borrowing"),
                            ("recoveries", "Recoveries to reimburse"),
                            ("clearing", "TR clearing account"),
                        ],
                        max_length=20,
                    ),
                ),
                ("amount_cents", models.BigIntegerField(help_text="A debit is positive.")),
                (
                    "entry",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="settlement.entry",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="deposits.participant",
                    ),
                ),
                (
                    "path",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auctions.path",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["account", "date", "id"], name="lines_by_account"),
                    models.Index(fields=["participant", "account", "date"], name="lines_by_participant"),
                ],
                "constraints": [
                    models.UniqueConstraint(models.F("entry"), models.F("number"), name="one_line_per_number"),
                    models.CheckConstraint(
                        condition=models.Q(("amount_cents", 0), _negated=True), name="line_has_an_amount"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                (
                                    "account__in",
                                    ["cash_deposits", "letter_deposits", "payable", "receivable", "stated", "unissued"],
                                ),
                                ("participant__isnull", False),
                            ),
                            models.Q(
                                (
                                    "account__in",
                                    ["bank", "borrowing", "clearing", "letters", "recoveries", "shortfall"],
                                ),
                                ("participant", None),
                            ),
                            _connector="OR",
                        ),
                        name="line_is_in_the_chart",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Month",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(unique=True)),
                ("closes_at", models.DateTimeField(verbose_name="closes")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="closed")),
                ("funds_cents", models.BigIntegerField(null=True)),
                ("borrowed_cents", models.BigIntegerField(null=True)),
                ("repaid_cents", models.BigIntegerField(null=True)),
                ("reimbursed_cents", models.BigIntegerField(null=True)),
                ("reserve_cents", models.BigIntegerField(null=True)),
                ("above_reserve_cents", models.BigIntegerField(null=True)),
                ("threshold_cents", models.BigIntegerField(null=True)),
                (
                    "has_moved_limits",
                    models.BooleanField(default=False, help_text="The financial upper limits have followed it."),
                ),
            ],
            options={
                "verbose_name": "month-end",
            },
        ),
        migrations.CreateModel(
            name="MonthTotal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "account",
                    models.CharField(
                        choices=[
                            ("bank", "Bank"),
                            ("letters", "Letters of credit in custody"),
                            ("receivable", "Receivables"),
                            ("shortfall", "Shortfall to be made good"),
                            ("cash_deposits", "Cash deposits held"),
                            ("letter_deposits", "Letter of credit deposits held"),
                            ("payable", "Payables"),
                            ("stated", "Stated, not yet invoiced"),
                            ("unissued", "Awards not yet paid for"),
                            ("borrowing", "Borrowing"),
                            ("recoveries", "Recoveries to reimburse"),
                            ("clearing", "TR clearing account"),
                        ],
                        max_length=20,
                    ),
                ),
                ("month", models.DateField()),
                ("amount_cents", models.BigIntegerField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(models.F("account"), models.F("month"), name="one_total_per_month")
                ],
            },
        ),
        migrations.CreateModel(
            name="PathMonth",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(db_index=True)),
                (
                    "hours",
                    models.PositiveSmallIntegerField(help_text="Those with a price, or in which it could not pay."),
                ),
                (
                    "cents_by_hour",
                    django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=24),
                ),
                (
                    "days_by_hour",
                    django.contrib.postgres.fields.ArrayField(base_field=models.PositiveSmallIntegerField(), size=24),
                ),
                (
                    "path",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auctions.path",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(models.F("path"), models.F("month"), name="one_summary_a_month")
                ],
            },
        ),
        migrations.CreateModel(
            name="PathTotal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField()),
                ("event", models.CharField(max_length=40)),
                ("amount_cents", models.BigIntegerField()),
                (
                    "path",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auctions.path",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("path"), models.F("month"), models.F("event"), name="one_total_per_path"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("series", models.CharField(max_length=20)),
                (
                    "hundredths",
                    django.contrib.postgres.fields.ArrayField(base_field=models.IntegerField(null=True), size=24),
                ),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="readings", to="settlement.dataimport"
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auctions.zone",
                    ),
                ),
            ],
            options={
                "verbose_name": "hourly value",
            },
        ),
        migrations.CreateModel(
            name="Recovery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("party", models.CharField(max_length=200, verbose_name="recovered from")),
                ("amount_cents", models.BigIntegerField()),
                ("reference", models.CharField(max_length=100)),
                ("at", models.DateTimeField(verbose_name="recorded")),
                ("is_found", models.BooleanField(default=True, verbose_name="can be found")),
            ],
            options={
                "verbose_name_plural": "recoveries",
                "constraints": [
                    models.UniqueConstraint(models.F("party"), models.F("reference"), name="recovered_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="Reimbursement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount_cents", models.BigIntegerField()),
                (
                    "is_paid",
                    models.BooleanField(
                        help_text="If not, the party could not be found and its share stayed.", verbose_name="paid"
                    ),
                ),
                (
                    "month",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reimbursements",
                        to="settlement.month",
                    ),
                ),
                (
                    "recovery",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reimbursements",
                        to="settlement.recovery",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(models.F("recovery"), models.F("month"), name="reimbursed_once_a_month")
                ],
            },
        ),
        migrations.CreateModel(
            name="ReserveThreshold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount_cents", models.BigIntegerField()),
                ("reason", models.TextField()),
                ("set_at", models.DateTimeField(verbose_name="set")),
            ],
        ),
        migrations.CreateModel(
            name="StaleMonth",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(unique=True)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="TradingDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(unique=True)),
                (
                    "stage",
                    models.CharField(blank=True, default="preliminary", max_length=20, verbose_name="next statement"),
                ),
                ("statement_at", models.DateTimeField(db_index=True, null=True, verbose_name="next statement due")),
                ("billed_month", models.DateField(help_text="The month on whose invoice it first stood.", null=True)),
                (
                    "missing_prices",
                    models.TextField(blank=True, help_text="While there are any, no statement is issued for the day."),
                ),
                (
                    "rates_cents",
                    models.JSONField(default=dict, help_text="As last stated: what 1 MW earned, by path name."),
                ),
                ("rent_at", models.DateTimeField(db_index=True, null=True)),
                ("missing_for_rent", models.TextField(blank=True)),
                ("rent_cents", models.JSONField(default=dict, help_text="Posted so far, by path name.")),
            ],
        ),
        migrations.CreateModel(
            name="Rent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(verbose_name="posted")),
                ("cents_by_path", models.JSONField()),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="rents", to="settlement.tradingday"
                    ),
                ),
            ],
            options={
                "verbose_name": "congestion rent",
                "verbose_name_plural": "congestion rent",
            },
        ),
        migrations.CreateModel(
            name="Voiding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount_cents", models.BigIntegerField()),
                ("reason", models.TextField()),
                (
                    "status",
                    models.CharField(
                        choices=[("proposed", "Proposed"), ("approved", "Approved"), ("rejected", "Rejected")],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("proposed_at", models.DateTimeField(verbose_name="proposed")),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided")),
                (
                    "published_at",
                    models.DateTimeField(
                        help_text="So that it cannot void a later result.", verbose_name="result published"
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "proposed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="auctions.round"
                    ),
                ),
            ],
            options={
                "verbose_name": "voiding of a result",
                "verbose_name_plural": "voidings of results",
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("status", "approved"), _negated=True),
                            models.Q(
                                ("decided_by__isnull", False),
                                models.Q(("decided_by", models.F("proposed_by")), _negated=True),
                            ),
                            _connector="OR",
                        ),
                        name="voiding_approved_by_another",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Assignment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("mw", models.PositiveIntegerField(verbose_name="MW")),
                ("months", django.contrib.postgres.fields.ArrayField(base_field=models.DateField(), size=None)),
                (
                    "moved_months",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.DateField(),
                        default=list,
                        help_text="Those that began after the answer.",
                        size=None,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("applied", "Awaiting the assignee"),
                            ("accepted", "Awaiting the operator"),
                            ("recognised", "Recognised"),
                            ("declined", "Declined"),
                            ("withdrawn", "Withdrawn"),
                            ("refused", "Refused"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="applied",
                        max_length=12,
                    ),
                ),
                ("applied_at", models.DateTimeField(verbose_name="applied")),
                ("due_at", models.DateTimeField(db_index=True, null=True, verbose_name="answer due")),
                ("ended_at", models.DateTimeField(null=True, verbose_name="answered")),
                (
                    "assignee",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.participant"
                    ),
                ),
                (
                    "assignor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.participant"
                    ),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="auctions.auction"
                    ),
                ),
                (
                    "path",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="auctions.path"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("assignor", models.F("assignee")), _negated=True),
                        name="assigned_to_another",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Booking",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("trade_date", models.DateField()),
                ("cut_off_date", models.DateField(help_text="Deposits received by this day counted for it.")),
                ("booked_at", models.DateTimeField(verbose_name="booked")),
                ("stage", models.CharField(blank=True, max_length=20, verbose_name="next statement")),
                ("statement_at", models.DateTimeField(db_index=True, null=True, verbose_name="next statement due")),
                ("is_delayed", models.BooleanField(default=False, verbose_name="statements delayed")),
                ("voided_at", models.DateTimeField(null=True, verbose_name="voided")),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="bookings", to="auctions.auction"
                    ),
                ),
            ],
            options={
                "verbose_name": "booked auction",
                "constraints": [
                    models.UniqueConstraint(
                        models.F("auction"), condition=models.Q(("voided_at", None)), name="booked_once"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="StatementRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("stage", models.CharField(max_length=20)),
                ("issue_date", models.DateField(verbose_name="issued")),
                (
                    "deadline_date",
                    models.DateField(help_text="For a notice of disagreement, or after the last statement a dispute."),
                ),
                ("hours", models.JSONField(default=dict)),
                (
                    "is_billed",
                    models.BooleanField(default=False, help_text="For payouts: it has been on a monthly invoice."),
                ),
                (
                    "booking",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="settlement.booking",
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="settlement.tradingday",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("is_billed", False)), fields=["day"], name="unbilled_runs")
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("day", None), ("booking", None), _connector="XOR"),
                        name="run_has_one_subject",
                    ),
                    models.UniqueConstraint(
                        models.F("day"), models.F("stage"), models.F("issue_date"), name="day_stated_once"
                    ),
                    models.UniqueConstraint(models.F("booking"), models.F("stage"), name="auction_stated_once"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("addressee", models.CharField(max_length=230)),
                ("lines", models.JSONField()),
                ("total_cents", models.BigIntegerField()),
                (
                    "difference_cents",
                    models.BigIntegerField(help_text="From the statement before it; for the first, the total."),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="deposits.participant",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="settlement.statementrun",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(models.F("run"), models.F("participant"), name="one_statement_per_run")
                ],
            },
        ),
        migrations.CreateModel(
            name="Disagreement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("notice", "Notice of disagreement"), ("dispute", "Dispute")], max_length=10
                    ),
                ),
                ("reason", models.TextField()),
                ("filed_at", models.DateTimeField(verbose_name="filed")),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("upheld", "Upheld"), ("rejected", "Rejected")],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("decision", models.TextField(blank=True)),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided")),
                ("dispute_by_date", models.DateField(null=True, verbose_name="may be disputed until")),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="disagreements",
                        to="settlement.statement",
                    ),
                ),
            ],
            options={
                "verbose_name": "disagreement or dispute",
                "verbose_name_plural": "disagreements and disputes",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount_cents", models.BigIntegerField()),
                ("reason", models.TextField()),
                (
                    "status",
                    models.CharField(
                        choices=[("proposed", "Proposed"), ("approved", "Approved"), ("rejected", "Rejected")],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("proposed_at", models.DateTimeField(verbose_name="proposed")),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided")),
                (
                    "is_invoiced_alone",
                    models.BooleanField(default=False, help_text="No later statement was left to carry it."),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "path",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="auctions.path"
                    ),
                ),
                (
                    "proposed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="settlement.statement",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("status", "approved"), _negated=True),
                            models.Q(
                                ("decided_by__isnull", False),
                                models.Q(("decided_by", models.F("proposed_by")), _negated=True),
                            ),
                            _connector="OR",
                        ),
                        name="adjustment_approved_by_another",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Purchase",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("awards_cents", models.BigIntegerField()),
                ("deposit_cents", models.BigIntegerField(help_text="What counted for the auction, before booking.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("unpaid", "Awaiting payment"),
                            ("issued", "Rights issued"),
                            ("revoked", "Revoked"),
                            ("void", "Void"),
                        ],
                        default="unpaid",
                        max_length=10,
                    ),
                ),
                ("lost_months", models.JSONField(default=list)),
                ("value_cents", models.BigIntegerField()),
                ("issued_at", models.DateTimeField(null=True)),
                ("times_issued", models.PositiveSmallIntegerField(default=0)),
                (
                    "unbilled_cents",
                    models.BigIntegerField(default=0, help_text="Adjustments that are stated and not yet invoiced."),
                ),
                ("invoice_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "default_at",
                    models.DateTimeField(db_index=True, help_text="The end of its due date, while unpaid.", null=True),
                ),
                (
                    "booking",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="purchases", to="settlement.booking"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="purchases", to="deposits.participant"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("booking"), models.F("participant"), name="one_purchase_per_bidder"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Default",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("addressee", models.CharField(max_length=230)),
                ("at", models.DateTimeField(verbose_name="revoked")),
                ("due_date", models.DateField(verbose_name="payment was due")),
                ("value_cents", models.BigIntegerField()),
                ("unpaid_cents", models.BigIntegerField()),
                ("forfeit_cents", models.BigIntegerField()),
                ("waived_at", models.DateTimeField(null=True, verbose_name="multiplier step waived")),
                ("undone_at", models.DateTimeField(null=True, verbose_name="undone")),
                (
                    "purchase",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="defaults", to="settlement.purchase"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("purchase", "Purchase"),
                            ("cash_applied", "Cash Applied"),
                            ("excess_deposit", "Excess Deposit"),
                            ("stated", "Stated"),
                            ("adjustment", "Adjustment"),
                            ("payment", "Payment"),
                            ("reversal", "Reversal"),
                            ("remittance", "Remittance"),
                            ("cancelled", "Cancelled"),
                            ("voided", "Voided"),
                            ("refund", "Refund"),
                            ("forfeit", "Forfeit"),
                            ("forfeit_cash", "Forfeit Cash"),
                            ("forfeit_letter", "Forfeit Letter"),
                            ("forfeit_returned", "Forfeit Returned"),
                            ("deposit_restored", "Deposit Restored"),
                        ],
                        max_length=20,
                    ),
                ),
                ("description", models.TextField()),
                ("amount_cents", models.BigIntegerField(help_text="Positive if the participant owes it.")),
                ("open_cents", models.BigIntegerField(help_text="The part that is not matched.")),
                ("at", models.DateTimeField()),
                (
                    "default",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="settlement.default",
                    ),
                ),
                (
                    "deposit",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.deposit"
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="settlement.invoice",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="items", to="deposits.participant"
                    ),
                ),
                (
                    "purchase",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="settlement.purchase",
                    ),
                ),
            ],
            options={
                "verbose_name": "account item",
                "ordering": ["pk"],
                "indexes": [
                    models.Index(
                        condition=models.Q(("open_cents", 0), _negated=True), fields=["participant"], name="open_items"
                    )
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("amount_cents__gt", 0),
                                ("open_cents__gte", 0),
                                ("open_cents__lte", models.F("amount_cents")),
                            ),
                            models.Q(
                                ("amount_cents__lt", 0),
                                ("open_cents__gte", models.F("amount_cents")),
                                ("open_cents__lte", 0),
                            ),
                            _connector="OR",
                        ),
                        name="open_within_the_amount",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Match",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount_cents", models.BigIntegerField(help_text="Negative if it undoes an earlier match.")),
                ("at", models.DateTimeField()),
                (
                    "credit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="applied_to", to="settlement.item"
                    ),
                ),
                (
                    "debit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="settled_by", to="settlement.item"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "matches",
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount_cents", models.BigIntegerField()),
                ("received_date", models.DateField(verbose_name="received")),
                ("reference", models.CharField(max_length=100)),
                (
                    "item",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="payment", to="settlement.item"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="payments", to="deposits.participant"
                    ),
                ),
                (
                    "reversal",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.item"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("participant"),
                        models.F("reference"),
                        models.F("amount_cents"),
                        condition=models.Q(("reversal", None)),
                        name="payment_recorded_once",
                    )
                ],
            },
        ),
        migrations.AddField(
            model_name="purchase",
            name="item",
            field=models.OneToOneField(
                help_text="What is owed for it.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.item",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dataimport",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="7dd5969b226830aee0b64351db2378a3da1c5a11",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_bcadc",
                    table="settlement_dataimport",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="recovery",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.party IS DISTINCT FROM NEW.party OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents OR OLD.reference IS DISTINCT FROM NEW.reference OR OLD.at IS DISTINCT FROM NEW.at THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="9267ca836ec6f2a5b2379ee04128496076a9a7de",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_def45",
                    table="settlement_recovery",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reservethreshold",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="aa715a1b48186f035e9053ba6adbb5b4c174653c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_d84a2",
                    table="settlement_reservethreshold",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="disbursement",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents OR OLD.reason IS DISTINCT FROM NEW.reason OR OLD.proposed_by_id IS DISTINCT FROM NEW.proposed_by_id THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="bedeb71c8efb74698010a641d6f2260deed68c62",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_a3410",
                    table="settlement_disbursement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="disbursementshare",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="3263632ab6181b372b64435cf078cdd26c3f962b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c2823",
                    table="settlement_disbursementshare",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="36c9d0d4ebbf23417ea6dc951321a90ba470a3b7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e9a0b",
                    table="settlement_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="balanced",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    constraint="CONSTRAINT",
                    func="\n                    IF (SELECT count(*) <> NEW.line_count OR sum(amount_cents) <> 0\n                        FROM settlement_line WHERE entry_id = NEW.id) THEN\n                        RAISE check_violation USING MESSAGE = 'A ledger entry does not balance';\n                    END IF;\n                    RETURN NULL;\n                ",
                    hash="5a422f4510bdc51a340af1f8c98652327143ee0b",
                    operation="INSERT",
                    pgid="pgtrigger_balanced_4a541",
                    table="settlement_entry",
                    timing="DEFERRABLE INITIALLY DEFERRED",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="interruption",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.kind IS DISTINCT FROM NEW.kind OR OLD.zone_id IS DISTINCT FROM NEW.zone_id OR OLD.starts_at IS DISTINCT FROM NEW.starts_at OR OLD.ends_at IS DISTINCT FROM NEW.ends_at OR OLD.reason IS DISTINCT FROM NEW.reason THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="8dcc6f46c7557ab644654c2e40e9b48a2a6abe6f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_e2af3",
                    table="settlement_interruption",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="invoice",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.number IS DISTINCT FROM NEW.number OR OLD.participant_id IS DISTINCT FROM NEW.participant_id OR OLD.addressee IS DISTINCT FROM NEW.addressee OR OLD.kind IS DISTINCT FROM NEW.kind OR OLD.period IS DISTINCT FROM NEW.period OR OLD.issue_date IS DISTINCT FROM NEW.issue_date OR OLD.due_date IS DISTINCT FROM NEW.due_date OR OLD.is_estimate IS DISTINCT FROM NEW.is_estimate OR OLD.total_cents IS DISTINCT FROM NEW.total_cents THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="667bd3916cdbc4909b4a6497f2ae108e3f2157ca",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_e8d21",
                    table="settlement_invoice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="line",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2554a7d2adfaec0c0096ee229eb9d70707bee1ff",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_fcd70",
                    table="settlement_line",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="line",
            trigger=pgtrigger.compiler.Trigger(
                name="within_its_entry",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF NOT EXISTS (\n                        SELECT FROM settlement_entry WHERE id = NEW.entry_id AND NEW.number BETWEEN 1 AND line_count\n                    ) THEN\n                        RAISE check_violation USING MESSAGE = 'A line cannot be added to a posted entry';\n                    END IF;\n                    RETURN NEW;\n                ",
                    hash="0a1ab761b2416435b244287ee1a3aa8a0ff83f08",
                    operation="INSERT",
                    pgid="pgtrigger_within_its_entry_c0d4f",
                    table="settlement_line",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="match",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1d3a48e66f7fc7cd33601196648f8f5dd36e5f8e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_6d9bc",
                    table="settlement_match",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.participant_id IS DISTINCT FROM NEW.participant_id OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents OR OLD.received_date IS DISTINCT FROM NEW.received_date OR OLD.reference IS DISTINCT FROM NEW.reference OR OLD.item_id IS DISTINCT FROM NEW.item_id THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="e345bd0666c7b0c3effcfa3b832e228925a8360c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_a0593",
                    table="settlement_payment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="purchase",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.booking_id IS DISTINCT FROM NEW.booking_id OR OLD.participant_id IS DISTINCT FROM NEW.participant_id OR OLD.awards_cents IS DISTINCT FROM NEW.awards_cents OR OLD.deposit_cents IS DISTINCT FROM NEW.deposit_cents THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="beaaec7e8b96bb1da812a4ee1f7a06f2f3743e7d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_e0bc3",
                    table="settlement_purchase",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="item",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.participant_id IS DISTINCT FROM NEW.participant_id OR OLD.kind IS DISTINCT FROM NEW.kind OR OLD.description IS DISTINCT FROM NEW.description OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents OR OLD.at IS DISTINCT FROM NEW.at THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="e29470fccbe33485ffad3a3b5ef102628cf8fa55",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_63b5b",
                    table="settlement_item",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="item",
            trigger=pgtrigger.compiler.Trigger(
                name="invoiced_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.invoice_id IS NOT NULL AND OLD.invoice_id IS DISTINCT FROM NEW.invoice_id)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d8f22cabadbf76cdca21280f227e51084d8544ee",
                    operation="UPDATE",
                    pgid="pgtrigger_invoiced_once_62347",
                    table="settlement_item",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="default",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.purchase_id IS DISTINCT FROM NEW.purchase_id OR OLD.addressee IS DISTINCT FROM NEW.addressee OR OLD.at IS DISTINCT FROM NEW.at OR OLD.due_date IS DISTINCT FROM NEW.due_date OR OLD.value_cents IS DISTINCT FROM NEW.value_cents OR OLD.unpaid_cents IS DISTINCT FROM NEW.unpaid_cents OR OLD.forfeit_cents IS DISTINCT FROM NEW.forfeit_cents THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="aec91f9654ef9e1fb6812550058fcab072be8e40",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_a6dec",
                    table="settlement_default",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reading",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="ddd2a7fc751feb9f674642beda3c967dd40d262b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_5c80b",
                    table="settlement_reading",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reimbursement",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="4da8e7a45c1a64cf1dd5b6b3a4b340a9765ddc52",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_be9ab",
                    table="settlement_reimbursement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="disagreement",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.statement_id IS DISTINCT FROM NEW.statement_id OR OLD.kind IS DISTINCT FROM NEW.kind OR OLD.reason IS DISTINCT FROM NEW.reason OR OLD.filed_at IS DISTINCT FROM NEW.filed_at THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="081839bcb6334a088c4dbcd800b74db98866ea10",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_da613",
                    table="settlement_disagreement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents OR OLD.reason IS DISTINCT FROM NEW.reason OR OLD.statement_id IS DISTINCT FROM NEW.statement_id OR OLD.path_id IS DISTINCT FROM NEW.path_id OR OLD.proposed_by_id IS DISTINCT FROM NEW.proposed_by_id THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="f8a5695b469122379cb057b8feaa164d5562ea47",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_c53dc",
                    table="settlement_adjustment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="statement",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0202bc07a875781e509f1acff0cb92f19bd4fa0b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e1364",
                    table="settlement_statement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="statementrun",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.day_id IS DISTINCT FROM NEW.day_id OR OLD.booking_id IS DISTINCT FROM NEW.booking_id OR OLD.stage IS DISTINCT FROM NEW.stage OR OLD.issue_date IS DISTINCT FROM NEW.issue_date OR OLD.deadline_date IS DISTINCT FROM NEW.deadline_date OR OLD.hours IS DISTINCT FROM NEW.hours THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="c56ca59ee10a31fc544f755dbe3ea555e0546e05",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_925a3",
                    table="settlement_statementrun",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="f85c271168dbb5b55a888e0a21c29fa6833e2890",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_cef96",
                    table="settlement_rent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="voiding",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents OR OLD.reason IS DISTINCT FROM NEW.reason OR OLD.round_id IS DISTINCT FROM NEW.round_id OR OLD.published_at IS DISTINCT FROM NEW.published_at OR OLD.proposed_by_id IS DISTINCT FROM NEW.proposed_by_id THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="62617c032e75171f27d70236d818566cc0a07354",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_99a21",
                    table="settlement_voiding",
                    when="BEFORE",
                ),
            ),
        ),
    ]
