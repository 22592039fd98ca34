import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("deposits", "0003_participant_address"),
        ("settlement", "0004_payable_invoices"),
        ("tra_portal", "0004_operator_details"),
    ]

    operations = [
        migrations.CreateModel(
            name="AccountCode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "account",
                    models.CharField(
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
                            ("unidentified", "Bank lines not yet identified"),
                            ("stated", "Stated, not yet invoiced"),
                            ("unissued", "Awards not yet paid for"),
                            ("borrowing", "Borrowing"),
                            ("recoveries", "Recoveries to reimburse"),
                            ("clearing", "TR clearing account"),
                            ("interest", "Bank interest"),
                            ("bank_fees", "Bank fees"),
                        ],
                        max_length=20,
                        unique=True,
                    ),
                ),
                ("code", models.CharField(max_length=40)),
            ],
        ),
        migrations.CreateModel(
            name="BankLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(db_index=True)),
                ("amount_cents", models.BigIntegerField()),
                ("text", models.TextField()),
                ("bank_reference", models.CharField(blank=True, max_length=100)),
                ("is_reversal", models.BooleanField(default=False, verbose_name="marked as a reversal")),
                ("waiting_cents", models.BigIntegerField(help_text="The part that is not identified.")),
                (
                    "is_left_to_people",
                    models.BooleanField(default=False, help_text="Someone undid a match, so none is made unasked."),
                ),
                ("struck_date", models.DateField(null=True, verbose_name="struck out")),
            ],
        ),
        migrations.CreateModel(
            name="BankStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_name", models.CharField(max_length=255, verbose_name="file")),
                ("digest", models.CharField(db_index=True, max_length=64)),
                ("format", models.CharField(max_length=10)),
                ("account_number", models.CharField(max_length=34, verbose_name="account")),
                ("start_date", models.DateField(verbose_name="from")),
                ("end_date", models.DateField(verbose_name="to")),
                ("opening_cents", models.BigIntegerField(null=True)),
                ("closing_cents", models.BigIntegerField(null=True)),
                (
                    "repeated_line_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        help_text="Its entries that earlier statements brought.",
                        size=None,
                    ),
                ),
                (
                    "pending",
                    models.JSONField(
                        default=list, help_text="The entries that were not yet booked, as [date, cents, text]."
                    ),
                ),
                ("imported_by", models.CharField(max_length=150)),
                ("imported_at", models.DateTimeField(verbose_name="imported")),
                ("withdrawn_at", models.DateTimeField(null=True, verbose_name="withdrawn")),
            ],
        ),
        migrations.CreateModel(
            name="CashEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(db_index=True, max_length=40)),
                ("amount_cents", models.BigIntegerField()),
                ("posted_date", models.DateField()),
                ("date", models.DateField(help_text="When the money is said to have moved.")),
                ("description", models.TextField()),
                (
                    "quotes",
                    models.CharField(
                        blank=True, help_text="The portal's reference for it, as in INV-000012.", max_length=40
                    ),
                ),
                (
                    "reference",
                    models.CharField(blank=True, help_text="The one that was entered with it.", max_length=100),
                ),
            ],
            options={
                "verbose_name_plural": "cash entries",
            },
        ),
        migrations.CreateModel(
            name="LineMatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("entered", "Already in the books"),
                            ("invoice", "Payment of an invoice"),
                            ("participant", "On a participant's account"),
                            ("deposit", "Deposit"),
                            ("collection", "Draw or loan"),
                            ("reversal", "Reversal of a payment"),
                            ("return", "A transfer that came back"),
                            ("fee", "Bank fee"),
                            ("interest", "Interest"),
                            ("rent", "Rent and adjustments"),
                            ("send_back", "Not the market's, and to be sent back"),
                            ("offset", "Cancelled by another line"),
                        ],
                        max_length=12,
                    ),
                ),
                ("key", models.CharField(db_index=True, max_length=40)),
                ("description", models.TextField()),
                ("amount_cents", models.BigIntegerField()),
                (
                    "date",
                    models.DateField(help_text="From this day on, the reconciliation takes the two sides as one."),
                ),
                (
                    "matched_by",
                    models.CharField(blank=True, help_text="Empty if it was matched by itself.", max_length=150),
                ),
            ],
            options={
                "verbose_name": "match",
                "verbose_name_plural": "matches",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="PayeeAccount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("street", models.CharField(blank=True, max_length=70)),
                ("town", models.CharField(max_length=35)),
                ("region", models.CharField(blank=True, max_length=35, verbose_name="province or state")),
                ("postal_code", models.CharField(blank=True, max_length=16)),
                ("country", models.CharField(default="CA", max_length=2)),
                ("bank_name", models.CharField(max_length=100, verbose_name="bank")),
                ("institution", models.CharField(blank=True, max_length=3, verbose_name="institution number")),
                ("transit", models.CharField(blank=True, max_length=5, verbose_name="transit number")),
                ("bic", models.CharField(blank=True, max_length=11, verbose_name="SWIFT BIC")),
                ("account_number", models.CharField(max_length=34)),
                (
                    "outsider",
                    models.CharField(blank=True, help_text="A payee that is not a participant.", max_length=230),
                ),
                ("holder", models.CharField(max_length=140, verbose_name="account holder")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("entered", "To verify"),
                            ("verified", "Verified"),
                            ("rejected", "Rejected"),
                            ("replaced", "Replaced"),
                        ],
                        default="entered",
                        max_length=10,
                    ),
                ),
                ("note", models.TextField(blank=True, help_text="How it was verified, or why it was rejected.")),
                ("entered_by", models.CharField(max_length=150)),
                ("entered_at", models.DateTimeField(verbose_name="entered")),
                ("decided_by", models.CharField(blank=True, max_length=150, verbose_name="verified or rejected by")),
                ("decided_at", models.DateTimeField(null=True, verbose_name="on")),
            ],
        ),
        migrations.CreateModel(
            name="PaymentRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("prepared", "To approve"),
                            ("approved", "Approved"),
                            ("exported", "File made"),
                            ("sent", "Sent"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="prepared",
                        max_length=10,
                    ),
                ),
                ("total_cents", models.BigIntegerField(help_text="Of the transfers that are not held.")),
                ("prepared_by", models.CharField(max_length=150)),
                ("prepared_at", models.DateTimeField(verbose_name="prepared")),
                ("approved_by", models.CharField(blank=True, max_length=150)),
                ("approved_at", models.DateTimeField(null=True, verbose_name="approved")),
                (
                    "file_format",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("pain.001.001.03", "pain.001, version 03"),
                            ("pain.001.001.09", "pain.001, version 09"),
                            ("csv", "CSV"),
                        ],
                        max_length=20,
                    ),
                ),
                ("file", models.BinaryField(null=True)),
                ("exported_at", models.DateTimeField(null=True, verbose_name="file made")),
                ("sent_at", models.DateTimeField(null=True, verbose_name="sent")),
                ("note", models.TextField(blank=True, help_text="Why it was cancelled.")),
            ],
        ),
        migrations.CreateModel(
            name="Transfer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("payee", models.CharField(max_length=230)),
                ("amount_cents", models.BigIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("included", "In the run"),
                            ("held", "Held"),
                            ("sent", "Sent"),
                            ("confirmed", "Confirmed by the bank"),
                            ("returned", "Came back"),
                        ],
                        db_index=True,
                        default="included",
                        max_length=10,
                    ),
                ),
                ("note", models.TextField(blank=True, help_text="Why it is held or came back.")),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="TransferPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount_cents", models.BigIntegerField()),
                (
                    "netted",
                    models.JSONField(
                        default=list, help_text="The debts already taken off it, as [description, cents]."
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="AccountChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("bank_name", models.CharField(max_length=100, verbose_name="bank")),
                ("institution", models.CharField(blank=True, max_length=3, verbose_name="institution number")),
                ("transit", models.CharField(blank=True, max_length=5, verbose_name="transit number")),
                ("bic", models.CharField(blank=True, max_length=11, verbose_name="SWIFT BIC")),
                ("account_number", models.CharField(max_length=34)),
                ("reason", models.TextField()),
                (
                    "status",
                    models.CharField(
                        choices=[("proposed", "Proposed"), ("approved", "Approved"), ("rejected", "Rejected")],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("proposed_by", models.CharField(max_length=150)),
                ("proposed_at", models.DateTimeField(verbose_name="proposed")),
                ("decided_by", models.CharField(blank=True, max_length=150)),
                ("decided_at", models.DateTimeField(null=True, verbose_name="decided")),
            ],
            options={
                "verbose_name": "change of the market's account",
                "verbose_name_plural": "changes of the market's account",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("status", "approved"), _negated=True),
                            models.Q(
                                ("decided_by", ""),
                                ("decided_by", models.F("proposed_by")),
                                _connector="OR",
                                _negated=True,
                            ),
                            _connector="OR",
                        ),
                        name="change_approved_by_another",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accountchange",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.reason IS DISTINCT FROM NEW.reason OR OLD.proposed_by IS DISTINCT FROM NEW.proposed_by OR OLD.bank_name IS DISTINCT FROM NEW.bank_name OR OLD.institution IS DISTINCT FROM NEW.institution OR OLD.transit IS DISTINCT FROM NEW.transit OR OLD.bic IS DISTINCT FROM NEW.bic OR OLD.account_number IS DISTINCT FROM NEW.account_number THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="b2eec2415ff0172f2914cd9d1b7c6f0bbef7756a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_fb71f",
                    table="banking_accountchange",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="bankline",
            name="statement",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="banking.bankstatement"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankstatement",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.file_name IS DISTINCT FROM NEW.file_name OR OLD.digest IS DISTINCT FROM NEW.digest OR OLD.account_number IS DISTINCT FROM NEW.account_number OR OLD.start_date IS DISTINCT FROM NEW.start_date OR OLD.end_date IS DISTINCT FROM NEW.end_date OR OLD.opening_cents IS DISTINCT FROM NEW.opening_cents OR OLD.closing_cents IS DISTINCT FROM NEW.closing_cents OR OLD.imported_by IS DISTINCT FROM NEW.imported_by OR OLD.imported_at IS DISTINCT FROM NEW.imported_at THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="48b69e4de37bbb744f28e0e2adb3fe3d5924dd69",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_e3ebb",
                    table="banking_bankstatement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="cashentry",
            name="line",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.line"
            ),
        ),
        migrations.AddField(
            model_name="cashentry",
            name="participant",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="deposits.participant",
            ),
        ),
        migrations.AddField(
            model_name="linematch",
            name="line",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="matches", to="banking.bankline"
            ),
        ),
        migrations.AddField(
            model_name="linematch",
            name="undoes",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="undoing", to="banking.linematch"
            ),
        ),
        migrations.AddField(
            model_name="payeeaccount",
            name="participant",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="bank_accounts",
                to="deposits.participant",
            ),
        ),
        migrations.AddField(
            model_name="paymentrun",
            name="payer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="tra_portal.operatordetails"
            ),
        ),
        migrations.AddField(
            model_name="transfer",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="banking.payeeaccount"
            ),
        ),
        migrations.AddField(
            model_name="transfer",
            name="overpaid_item",
            field=models.OneToOneField(
                help_text="What the bank paid that was no longer to go.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.item",
            ),
        ),
        migrations.AddField(
            model_name="transfer",
            name="participant",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="transfers",
                to="deposits.participant",
            ),
        ),
        migrations.AddField(
            model_name="transfer",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="transfers", to="banking.paymentrun"
            ),
        ),
        migrations.AddField(
            model_name="transferpart",
            name="remittance",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="run_parts", to="settlement.remittance"
            ),
        ),
        migrations.AddField(
            model_name="transferpart",
            name="transfer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="parts", to="banking.transfer"
            ),
        ),
        migrations.AddIndex(
            model_name="bankline",
            index=models.Index(
                condition=models.Q(("waiting_cents", 0), _negated=True),
                fields=["waiting_cents"],
                name="unidentified_lines",
            ),
        ),
        migrations.AddConstraint(
            model_name="bankline",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("amount_cents__gt", 0), ("waiting_cents__range", (0, models.F("amount_cents")))),
                    models.Q(("amount_cents__lt", 0), ("waiting_cents__range", (models.F("amount_cents"), 0))),
                    _connector="OR",
                ),
                name="waiting_within_the_amount",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bankline",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.statement_id IS DISTINCT FROM NEW.statement_id OR OLD.date IS DISTINCT FROM NEW.date OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents OR OLD.text IS DISTINCT FROM NEW.text OR OLD.bank_reference IS DISTINCT FROM NEW.bank_reference THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="ed25eb22432d7d1216631254132a459b70c111fd",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_26842",
                    table="banking_bankline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cashentry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d02dcd354ca69258d0c6c83ecb82f5e51489dfd9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_054ba",
                    table="banking_cashentry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="linematch",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b4feed333e8bb81211e495e3f44618682373dfc9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4f176",
                    table="banking_linematch",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="payeeaccount",
            constraint=models.CheckConstraint(
                condition=models.Q(("participant", None), ("outsider", ""), _connector="XOR"),
                name="account_has_one_payee",
            ),
        ),
        migrations.AddConstraint(
            model_name="payeeaccount",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "verified"), _negated=True),
                    models.Q(
                        ("decided_by", ""), ("decided_by", models.F("entered_by")), _connector="OR", _negated=True
                    ),
                    _connector="OR",
                ),
                name="account_verified_by_another",
            ),
        ),
        migrations.AddConstraint(
            model_name="payeeaccount",
            constraint=models.UniqueConstraint(
                models.F("participant"),
                condition=models.Q(("status__in", ["entered", "verified"])),
                name="one_account_per_participant",
            ),
        ),
        migrations.AddConstraint(
            model_name="payeeaccount",
            constraint=models.UniqueConstraint(
                models.F("outsider"),
                condition=models.Q(("participant", None), ("status__in", ["entered", "verified"])),
                name="one_account_per_outsider",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payeeaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.participant_id IS DISTINCT FROM NEW.participant_id OR OLD.outsider IS DISTINCT FROM NEW.outsider OR OLD.holder IS DISTINCT FROM NEW.holder OR OLD.entered_by IS DISTINCT FROM NEW.entered_by OR OLD.street IS DISTINCT FROM NEW.street OR OLD.town IS DISTINCT FROM NEW.town OR OLD.region IS DISTINCT FROM NEW.region OR OLD.postal_code IS DISTINCT FROM NEW.postal_code OR OLD.country IS DISTINCT FROM NEW.country OR OLD.bank_name IS DISTINCT FROM NEW.bank_name OR OLD.institution IS DISTINCT FROM NEW.institution OR OLD.transit IS DISTINCT FROM NEW.transit OR OLD.bic IS DISTINCT FROM NEW.bic OR OLD.account_number IS DISTINCT FROM NEW.account_number THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="a62db8db055210350d044d4d2f48391563498037",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_b7d9f",
                    table="banking_payeeaccount",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="paymentrun",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ["prepared", "cancelled"]),
                    models.Q(
                        ("approved_by", ""), ("approved_by", models.F("prepared_by")), _connector="OR", _negated=True
                    ),
                    _connector="OR",
                ),
                name="run_approved_by_another",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="paymentrun",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.payer_id IS DISTINCT FROM NEW.payer_id OR OLD.prepared_by IS DISTINCT FROM NEW.prepared_by OR OLD.prepared_at IS DISTINCT FROM NEW.prepared_at THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="6bb8f5198159306a7589b9a253b59e122143421e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_56c10",
                    table="banking_paymentrun",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="transfer",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount_cents__gt", 0)), name="transfer_has_an_amount"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="transfer",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.run_id IS DISTINCT FROM NEW.run_id OR OLD.participant_id IS DISTINCT FROM NEW.participant_id OR OLD.payee IS DISTINCT FROM NEW.payee OR OLD.account_id IS DISTINCT FROM NEW.account_id OR OLD.amount_cents IS DISTINCT FROM NEW.amount_cents THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="538fe8878cce360178417d15ecc77ca15c6b8d8a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_8b2cf",
                    table="banking_transfer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="transferpart",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="01f441130ae3c7b6ca7927406b550250fc6b1608",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_5d82a",
                    table="banking_transferpart",
                    when="BEFORE",
                ),
            ),
        ),
    ]
