import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

# The audit log names whoever recorded each payment. An invoice that is still to fall due is reminded of the day before.
FILL = r"""
    UPDATE settlement_payment AS payment SET recorded_by = entry.actor FROM tra_portal_auditentry AS entry
    WHERE entry.action = 'record_payment' AND payment.id = substring(entry.summary FROM 'Payment (\d+)')::bigint;
    UPDATE settlement_invoice SET remind_at = (due_date - 1 + time '09:00') AT TIME ZONE 'Etc/GMT+5'
    WHERE follow_up_at IS NOT NULL AND total_cents > 0;
"""


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0004_cancelled_at"),
        ("deposits", "0003_participant_address"),
        ("settlement", "0003_fill_from_records"),
        ("tra_portal", "0004_operator_details"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="default",
            name="fixed",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="invoice",
            name="fixed",
        ),
        migrations.RemoveConstraint(
            model_name="line",
            name="line_is_in_the_chart",
        ),
        migrations.AddField(
            model_name="default",
            name="address",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="default",
            name="issuer",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="tra_portal.operatordetails",
            ),
        ),
        migrations.AddField(
            model_name="invoice",
            name="address",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="invoice",
            name="issuer",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="tra_portal.operatordetails",
            ),
        ),
        migrations.AddField(
            model_name="invoice",
            name="payable_cents",
            field=models.BigIntegerField(help_text="What was left to pay as it was issued.", null=True),
        ),
        migrations.AddField(
            model_name="invoice",
            name="remind_at",
            field=models.DateTimeField(db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="item",
            name="lines",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="item",
            name="statement_ids",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="payment",
            name="is_from_statement",
            field=models.BooleanField(default=False, verbose_name="from a bank statement"),
        ),
        migrations.AddField(
            model_name="payment",
            name="recorded_by",
            field=models.CharField(blank=True, max_length=150),
        ),
        migrations.AddField(
            model_name="remittance",
            name="follows",
            field=models.OneToOneField(
                help_text="One that came back.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.remittance",
            ),
        ),
        migrations.AddField(
            model_name="remittance",
            name="in_file",
            field=models.CharField(blank=True, help_text="The unsent payment run whose file holds it.", max_length=20),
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
            ),
        ),
        migrations.AlterField(
            model_name="remittance",
            name="kind",
            field=models.CharField(
                choices=[
                    ("credit", "Credit on an invoice"),
                    ("refund", "Refund of a payment"),
                    ("deposit", "Cash deposit"),
                    ("letter", "Letter of credit"),
                    ("disbursement", "Disbursement"),
                    ("reimbursement", "Reimbursement"),
                    ("repayment", "Repayment of borrowing"),
                    ("stray", "Money that was not the market's"),
                ],
                max_length=15,
            ),
        ),
        migrations.AddIndex(
            model_name="line",
            index=models.Index(condition=models.Q(("account", "bank")), fields=["id"], name="bank_lines"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="default",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.purchase_id IS DISTINCT FROM NEW.purchase_id OR OLD.addressee IS DISTINCT FROM NEW.addressee OR OLD.address IS DISTINCT FROM NEW.address OR OLD.issuer_id IS DISTINCT FROM NEW.issuer_id OR OLD.at IS DISTINCT FROM NEW.at OR OLD.due_date IS DISTINCT FROM NEW.due_date OR OLD.value_cents IS DISTINCT FROM NEW.value_cents OR OLD.unpaid_cents IS DISTINCT FROM NEW.unpaid_cents OR OLD.forfeit_cents IS DISTINCT FROM NEW.forfeit_cents THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="79b0aa851c1d938fa74c6cdbf11099a037517736",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_a6dec",
                    table="settlement_default",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="invoice",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.number IS DISTINCT FROM NEW.number OR OLD.participant_id IS DISTINCT FROM NEW.participant_id OR OLD.addressee IS DISTINCT FROM NEW.addressee OR OLD.address IS DISTINCT FROM NEW.address OR OLD.issuer_id IS DISTINCT FROM NEW.issuer_id OR OLD.payable_cents IS DISTINCT FROM NEW.payable_cents OR OLD.kind IS DISTINCT FROM NEW.kind OR OLD.period IS DISTINCT FROM NEW.period OR OLD.issue_date IS DISTINCT FROM NEW.issue_date OR OLD.due_date IS DISTINCT FROM NEW.due_date OR OLD.is_estimate IS DISTINCT FROM NEW.is_estimate OR OLD.total_cents IS DISTINCT FROM NEW.total_cents THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="a21fc30e5679b2cd8b8adbaf167c91f8883ee9c4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_e8d21",
                    table="settlement_invoice",
                    when="BEFORE",
                ),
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
                                "bank_fees",
                                "borrowing",
                                "clearing",
                                "interest",
                                "letters",
                                "letters_to_send",
                                "recoveries",
                                "rent_due",
                                "shortfall",
                                "to_collect",
                                "to_send",
                                "unidentified",
                            ],
                        ),
                        ("participant", None),
                    ),
                    _connector="OR",
                ),
                name="line_is_in_the_chart",
            ),
        ),
        migrations.RunSQL(FILL, migrations.RunSQL.noop),
    ]
