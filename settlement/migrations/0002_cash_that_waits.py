import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0004_cancelled_at"),
        ("deposits", "0002_returns_and_bills"),
        ("settlement", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Collection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("draw", "Draw on a letter of credit"),
                            ("loan", "Borrowing"),
                            ("rent", "Rent and adjustments"),
                        ],
                        max_length=4,
                    ),
                ),
                ("description", models.TextField(verbose_name="for")),
                ("amount_cents", models.BigIntegerField()),
                ("account", models.CharField(default="to_collect", max_length=20, verbose_name="waits in")),
                (
                    "status",
                    models.CharField(
                        choices=[("awaited", "To collect"), ("collected", "Collected"), ("cancelled", "Cancelled")],
                        db_index=True,
                        default="awaited",
                        max_length=10,
                    ),
                ),
                ("raised_at", models.DateTimeField(verbose_name="raised")),
                ("times_posted", models.PositiveIntegerField(default=0)),
                ("received_date", models.DateField(null=True, verbose_name="received")),
                ("reference", models.CharField(blank=True, max_length=100)),
            ],
            options={
                "verbose_name": "amount to collect",
                "verbose_name_plural": "amounts to collect",
            },
        ),
        migrations.CreateModel(
            name="DataChange",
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
                ("is_cancellation", models.BooleanField(default=False, help_text="It would cancel the interruption.")),
                (
                    "values",
                    models.JSONField(
                        default=dict, help_text="By each import's digest: rows of zone, date, series and 24 values."
                    ),
                ),
            ],
            options={
                "verbose_name": "large change to market data",
                "verbose_name_plural": "large changes to market data",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="LatePart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount_cents", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="MonthClosing",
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
                ("missing", models.TextField(verbose_name="what it lacks")),
            ],
            options={
                "verbose_name": "closing of an incomplete month",
                "verbose_name_plural": "closings of incomplete months",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Remittance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("credit", "Credit on an invoice"),
                            ("refund", "Refund of a payment"),
                            ("deposit", "Cash deposit"),
                            ("letter", "Letter of credit"),
                            ("disbursement", "Disbursement"),
                            ("reimbursement", "Reimbursement"),
                            ("repayment", "Repayment of borrowing"),
                        ],
                        max_length=15,
                    ),
                ),
                ("payee", models.CharField(max_length=230)),
                ("description", models.TextField(verbose_name="for")),
                ("amount_cents", models.BigIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "To send"),
                            ("held", "Held"),
                            ("sent", "Sent"),
                            ("cancelled", "Cancelled"),
                            ("returned", "Came back"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("note", models.TextField(blank=True, help_text="Why it is held, was cancelled or came back.")),
                ("queued_at", models.DateTimeField(verbose_name="queued")),
                ("times_posted", models.PositiveIntegerField(default=0)),
                (
                    "recorded_by",
                    models.CharField(blank=True, help_text="The first operator to record it as sent.", max_length=150),
                ),
                ("confirmed_by", models.CharField(blank=True, help_text="The second.", max_length=150)),
                ("reference", models.CharField(blank=True, max_length=100)),
                ("sent_at", models.DateTimeField(null=True, verbose_name="sent")),
            ],
            options={
                "verbose_name": "outgoing payment",
            },
        ),
        migrations.RemoveConstraint(
            model_name="line",
            name="line_is_in_the_chart",
        ),
        migrations.AddField(
            model_name="adjustment",
            name="disagreement",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="adjustments",
                to="settlement.disagreement",
            ),
        ),
        migrations.AddField(
            model_name="adjustment",
            name="times_posted",
            field=models.PositiveSmallIntegerField(default=0, help_text="With a statement. Each second one undoes it."),
        ),
        migrations.AddField(
            model_name="default",
            name="outstanding_mw",
            field=models.JSONField(
                default=list,
                help_text="Rights outstanding just after it, as [path, month, MW], to tell what is resold.",
            ),
        ),
        migrations.AddField(
            model_name="interruption",
            name="is_held",
            field=models.BooleanField(
                default=False, help_text="It has no effect, as nobody has approved it.", verbose_name="held"
            ),
        ),
        migrations.AddField(
            model_name="item",
            name="estimated_month",
            field=models.DateField(help_text="For an estimate of payouts, or a change to one.", null=True),
        ),
        migrations.AddField(
            model_name="month",
            name="invoiced_at",
            field=models.DateTimeField(null=True, verbose_name="payouts invoiced"),
        ),
        migrations.AddField(
            model_name="month",
            name="retry_at",
            field=models.DateTimeField(help_text="While it waits: when to look again.", null=True),
        ),
        migrations.AddField(
            model_name="month",
            name="waits_for",
            field=models.TextField(blank=True, help_text="What keeps it from closing, though its invoices are out."),
        ),
        migrations.AddField(
            model_name="payment",
            name="invoice",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.invoice",
                verbose_name="quotes",
            ),
        ),
        migrations.AddField(
            model_name="purchase",
            name="due_date",
            field=models.DateField(help_text="Only money that arrives by this day gets its rights issued.", null=True),
        ),
        migrations.AddField(
            model_name="statement",
            name="cash_applied_cents",
            field=models.BigIntegerField(help_text="For purchases: what cash deposits paid of them.", null=True),
        ),
        migrations.AlterField(
            model_name="invoice",
            name="kind",
            field=models.CharField(
                choices=[
                    ("purchases", "Purchases"),
                    ("payouts", "Payouts"),
                    ("default", "Default"),
                    ("correction", "Correction"),
                    ("deposit", "Deposit"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="item",
            name="kind",
            field=models.CharField(
                choices=[
                    ("purchase", "Purchase"),
                    ("cash_applied", "Cash Applied"),
                    ("excess_deposit", "Excess Deposit"),
                    ("stated", "Stated"),
                    ("estimate", "Estimate"),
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
                    ("draw_cancelled", "Draw Cancelled"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="line",
            name="account",
            field=models.CharField(
                choices=[
                    ("bank", "Bank"),
                    ("letters", "Letters of credit in custody"),
                    ("receivable", "Receivables"),
                    ("to_collect", "Draws and loans to collect"),
                    ("rent_due", "Rent and adjustments to collect"),
                    ("shortfall", "Shortfall to be made good"),
                    ("cash_deposits", "Cash deposits held"),
                    ("letter_deposits", "Letter of credit deposits held"),
                    ("payable", "Payables"),
                    ("to_send", "Payments to send"),
                    ("letters_to_send", "Letters of credit to send back"),
                    ("stated", "Stated, not yet invoiced"),
                    ("unissued", "Awards not yet paid for"),
                    ("borrowing", "Borrowing"),
                    ("recoveries", "Recoveries to reimburse"),
                    ("clearing", "TR clearing account"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="monthtotal",
            name="account",
            field=models.CharField(
                choices=[
                    ("bank", "Bank"),
                    ("letters", "Letters of credit in custody"),
                    ("receivable", "Receivables"),
                    ("to_collect", "Draws and loans to collect"),
                    ("rent_due", "Rent and adjustments to collect"),
                    ("shortfall", "Shortfall to be made good"),
                    ("cash_deposits", "Cash deposits held"),
                    ("letter_deposits", "Letter of credit deposits held"),
                    ("payable", "Payables"),
                    ("to_send", "Payments to send"),
                    ("letters_to_send", "Letters of credit to send back"),
                    ("stated", "Stated, not yet invoiced"),
                    ("unissued", "Awards not yet paid for"),
                    ("borrowing", "Borrowing"),
                    ("recoveries", "Recoveries to reimburse"),
                    ("clearing", "TR clearing account"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="purchase",
            name="default_at",
            field=models.DateTimeField(db_index=True, help_text="When it is revoked, if still unpaid.", null=True),
        ),
        migrations.AlterField(
            model_name="reading",
            name="zone",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="auctions.zone",
            ),
        ),
        migrations.AddConstraint(
            model_name="line",
            constraint=models.CheckConstraint(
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
                            [
                                "bank",
                                "borrowing",
                                "clearing",
                                "letters",
                                "letters_to_send",
                                "recoveries",
                                "rent_due",
                                "shortfall",
                                "to_collect",
                                "to_send",
                            ],
                        ),
                        ("participant", None),
                    ),
                    _connector="OR",
                ),
                name="line_is_in_the_chart",
            ),
        ),
        migrations.AddField(
            model_name="collection",
            name="item",
            field=models.OneToOneField(
                help_text="A draw's credit.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="draw",
                to="settlement.item",
            ),
        ),
        migrations.AddField(
            model_name="datachange",
            name="decided_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="datachange",
            name="interruption",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="changes",
                to="settlement.interruption",
            ),
        ),
        migrations.AddField(
            model_name="datachange",
            name="proposed_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="dataimport",
            name="change",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="imports",
                to="settlement.datachange",
            ),
        ),
        migrations.AddField(
            model_name="latepart",
            name="default",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="late_parts", to="settlement.default"
            ),
        ),
        migrations.AddField(
            model_name="latepart",
            name="payment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="late_parts", to="settlement.payment"
            ),
        ),
        migrations.AddField(
            model_name="monthclosing",
            name="decided_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="monthclosing",
            name="month",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="closings", to="settlement.month"
            ),
        ),
        migrations.AddField(
            model_name="monthclosing",
            name="proposed_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="remittance",
            name="invoice",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="remittances",
                to="settlement.invoice",
            ),
        ),
        migrations.AddField(
            model_name="remittance",
            name="item",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="remittances", to="settlement.item"
            ),
        ),
        migrations.AddField(
            model_name="remittance",
            name="letter",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.deposit"
            ),
        ),
        migrations.AddField(
            model_name="remittance",
            name="participant",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="remittances",
                to="deposits.participant",
            ),
        ),
        migrations.AddField(
            model_name="remittance",
            name="sent_item",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.item"
            ),
        ),
        migrations.AddField(
            model_name="latepart",
            name="refund",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.remittance"
            ),
        ),
        migrations.AddConstraint(
            model_name="collection",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount_cents__gt", 0)), name="collection_has_an_amount"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="collection",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.kind IS DISTINCT FROM NEW.kind OR OLD.item_id IS DISTINCT FROM NEW.item_id OR OLD.account IS DISTINCT FROM NEW.account OR OLD.raised_at IS DISTINCT FROM NEW.raised_at THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="330a1361f65d3f50742d7627d9d69d6b82436bdc",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_a59db",
                    table="settlement_collection",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="datachange",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "approved"), _negated=True),
                    models.Q(
                        ("decided_by__isnull", False), models.Q(("decided_by", models.F("proposed_by")), _negated=True)
                    ),
                    _connector="OR",
                ),
                name="datachange_approved_by_another",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="datachange",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents OR OLD.reason IS DISTINCT FROM NEW.reason OR OLD.interruption_id IS DISTINCT FROM NEW.interruption_id OR OLD.is_cancellation IS DISTINCT FROM NEW.is_cancellation OR OLD.proposed_by_id IS DISTINCT FROM NEW.proposed_by_id THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="f790517f471a991a74db0af06b44568d89ab7a19",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_45f09",
                    table="settlement_datachange",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="monthclosing",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "approved"), _negated=True),
                    models.Q(
                        ("decided_by__isnull", False), models.Q(("decided_by", models.F("proposed_by")), _negated=True)
                    ),
                    _connector="OR",
                ),
                name="monthclosing_approved_by_another",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="monthclosing",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents OR OLD.reason IS DISTINCT FROM NEW.reason OR OLD.month_id IS DISTINCT FROM NEW.month_id OR OLD.missing IS DISTINCT FROM NEW.missing OR OLD.proposed_by_id IS DISTINCT FROM NEW.proposed_by_id THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="3ec2d47b1437e1b1074a43230c94764e3f6bde8d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_7f655",
                    table="settlement_monthclosing",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="remittance",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount_cents__gt", 0)), name="remittance_has_an_amount"
            ),
        ),
        migrations.AddConstraint(
            model_name="remittance",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("sent_at", None),
                    models.Q(
                        ("recorded_by", ""),
                        ("confirmed_by", ""),
                        ("confirmed_by", models.F("recorded_by")),
                        _connector="OR",
                        _negated=True,
                    ),
                    _connector="OR",
                ),
                name="sent_by_two_operators",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="remittance",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.kind IS DISTINCT FROM NEW.kind OR OLD.payee IS DISTINCT FROM NEW.payee OR OLD.participant_id IS DISTINCT FROM NEW.participant_id OR OLD.invoice_id IS DISTINCT FROM NEW.invoice_id OR OLD.item_id IS DISTINCT FROM NEW.item_id OR OLD.letter_id IS DISTINCT FROM NEW.letter_id OR OLD.queued_at IS DISTINCT FROM NEW.queued_at THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="08517c08cda24308ecf6a21086f152d388156be5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_11715",
                    table="settlement_remittance",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="latepart",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="150fdd167c36a51924eea40896f5f1fe6c6c0e57",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_d0fd2",
                    table="settlement_latepart",
                    when="BEFORE",
                ),
            ),
        ),
    ]
