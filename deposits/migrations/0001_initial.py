import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("tra_portal", "__first__"),
    ]

    operations = [
        migrations.CreateModel(
            name="Applicant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                (
                    "code",
                    models.CharField(
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z0-9][A-Z0-9_-]{1,19}\\Z",
                                "A code is 2 to 20 letters, digits, hyphens or underscores.",
                            )
                        ],
                    ),
                ),
                ("email", models.EmailField(max_length=254, verbose_name="contact's e-mail")),
                ("note", models.TextField(blank=True)),
                ("address", models.CharField(max_length=64, verbose_name="applied from")),
                ("applied_at", models.DateTimeField()),
                (
                    "status",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("authorised", "Authorised"), ("declined", "Declined")],
                        default="waiting",
                        max_length=10,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        max_length=20,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z0-9][A-Z0-9_-]{1,19}\\Z",
                                "A code is 2 to 20 letters, digits, hyphens or underscores.",
                            )
                        ],
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "agreement_date",
                    models.DateField(blank=True, null=True, verbose_name="participation agreement signed"),
                ),
                ("authorised_at", models.DateTimeField(blank=True, null=True)),
                ("is_suspended", models.BooleanField(default=False)),
                ("is_cash_only", models.BooleanField(default=False, verbose_name="cash only")),
                (
                    "own_limit_cents",
                    models.BigIntegerField(blank=True, help_text="A lower limit that it has set itself.", null=True),
                ),
                ("multiplier", models.PositiveSmallIntegerField(default=10)),
                ("unpaid_cents", models.BigIntegerField(default=0, help_text="Still owed for booked awards.")),
            ],
            options={
                "ordering": ["code"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("authorised_at", None), ("agreement_date__isnull", False), _connector="OR"),
                        name="authorised_with_an_agreement",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deposit", "Deposits and their deadlines"),
                            ("window", "Windows, offers and the calendar"),
                            ("receipt", "Receipts for bids"),
                            ("draft", "Drafts that are unsent near the close"),
                            ("result", "Results"),
                            ("invoice", "Invoices, payments and disagreements"),
                            ("holding", "Rights and assignments"),
                            ("revocation", "Revocations"),
                            ("advisory", "Advisories"),
                            ("access", "Changes to who has access"),
                        ],
                        max_length=12,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("subject", models.CharField(max_length=300)),
                ("text", models.TextField()),
                ("url", models.CharField(max_length=200)),
                ("data", models.JSONField(default=dict, help_text="For programs: what it is about.")),
                (
                    "position",
                    models.PositiveIntegerField(
                        help_text="In its participant's feed, from when that is next read.", null=True
                    ),
                ),
                (
                    "mail_at",
                    models.DateTimeField(
                        db_index=True, help_text="The next attempt; empty once it is sent.", null=True
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="notices", to="deposits.participant"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("participant"), models.F("position"), name="one_notice_per_position"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "role",
                    models.CharField(
                        choices=[("viewer", "Viewer"), ("trader", "Trader"), ("administrator", "Administrator")],
                        max_length=20,
                    ),
                ),
                ("joined_at", models.DateTimeField()),
                (
                    "read_position",
                    models.PositiveIntegerField(default=0, help_text="How far they have read its notices."),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to="deposits.participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "participant's user",
                "constraints": [
                    models.UniqueConstraint(models.F("user"), models.F("participant"), name="one_role_per_participant")
                ],
            },
        ),
        migrations.CreateModel(
            name="Invitation",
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
                ("digest", models.CharField(max_length=64, unique=True)),
                ("expires_at", models.DateTimeField()),
                (
                    "invited_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invitations",
                        to="deposits.participant",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FormerMembership",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("joined_at", models.DateTimeField()),
                ("left_at", models.DateTimeField()),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="former_memberships",
                        to="deposits.participant",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Deposit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("cash", "Cash"), ("letter_of_credit", "Letter of credit")], max_length=20
                    ),
                ),
                ("amount_cents", models.BigIntegerField()),
                (
                    "excess",
                    models.CharField(
                        choices=[("carry_forward", "Carry it forward"), ("return", "Return it")],
                        max_length=20,
                        verbose_name="any excess",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=100)),
                ("bank", models.CharField(blank=True, max_length=200)),
                ("issue_date", models.DateField(null=True)),
                ("expiry_date", models.DateField(null=True)),
                ("renews", models.BooleanField(default=False, verbose_name="renews itself")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("declared", "Awaiting confirmation"),
                            ("confirmed", "Confirmed"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="declared",
                        max_length=20,
                    ),
                ),
                ("declared_at", models.DateTimeField()),
                ("received_date", models.DateField(null=True)),
                ("rejection_reason", models.TextField(blank=True)),
                ("lapse_step", models.CharField(blank=True, max_length=10)),
                ("lapse_step_at", models.DateTimeField(db_index=True, null=True)),
                ("drawable_date", models.DateField(null=True)),
                (
                    "drawn_from",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="deposits.deposit"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="deposits", to="deposits.participant"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("amount_cents__gte", 100)), name="deposit_of_a_dollar"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("received_date__isnull", False), ("status", "confirmed")),
                            models.Q(models.Q(("status", "confirmed"), _negated=True), ("received_date", None)),
                            _connector="OR",
                        ),
                        name="received_when_confirmed",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("kind", "cash"), ("renews", True), ("expiry_date__isnull", False), _connector="OR"
                        ),
                        name="letter_has_a_term",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Commitment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "purpose",
                    models.CharField(db_index=True, help_text='The round, as in "LT_20270101 round 1".', max_length=60),
                ),
                ("amount_cents", models.BigIntegerField()),
                ("cut_off_date", models.DateField(help_text="Deposits received by this day back it.")),
                ("is_sealed", models.BooleanField(help_text="It is bids' exposure, which no operator may see.")),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="commitments",
                        to="deposits.participant",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("participant"), models.F("purpose"), name="one_commitment_per_purpose"
                    ),
                    models.CheckConstraint(condition=models.Q(("amount_cents__gt", 0)), name="commitment_is_positive"),
                ],
            },
        ),
        migrations.CreateModel(
            name="ApiKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("generation", models.PositiveIntegerField(help_text="Its user's, when it was made.")),
                ("name", models.CharField(max_length=100)),
                (
                    "scope",
                    models.CharField(
                        choices=[("read", "Read only"), ("trade", "Read and trade"), ("full", "All that you can do")],
                        max_length=5,
                    ),
                ),
                ("prefix", models.CharField(max_length=12)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                ("last_used_at", models.DateTimeField(help_text="To the minute.", null=True, verbose_name="last used")),
                ("revoked_at", models.DateTimeField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="api_keys",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="api_keys",
                        to="deposits.participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "API key",
            },
        ),
        migrations.CreateModel(
            name="Reader",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "muted",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=12),
                        default=list,
                        help_text="Kinds that are not mailed.",
                        size=None,
                    ),
                ),
                (
                    "user",
                    models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("started_at", models.DateTimeField()),
                ("lifted_at", models.DateTimeField(null=True)),
                ("reason", models.TextField()),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="suspensions",
                        to="deposits.participant",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("participant"), condition=models.Q(("lifted_at", None)), name="one_suspension_in_force"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="DepositMovement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("received", "Received"),
                            ("returned", "Returned"),
                            ("reduced", "Written down"),
                            ("lapsed", "Expired"),
                            ("drawn", "Drawn on"),
                            ("applied", "Applied to awards"),
                            ("credited", "Returned as a credit on an invoice"),
                            ("forfeited", "Forfeited"),
                            ("restored", "Restored"),
                        ],
                        max_length=20,
                    ),
                ),
                ("amount_cents", models.BigIntegerField()),
                ("at", models.DateTimeField()),
                ("note", models.TextField(blank=True)),
                (
                    "deposit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="movements", to="deposits.deposit"
                    ),
                ),
            ],
            options={
                "verbose_name": "movement",
                "ordering": ["pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("amount_cents", 0), _negated=True), name="movement_moves"
                    ),
                    models.UniqueConstraint(
                        models.F("deposit"), condition=models.Q(("kind", "received")), name="deposit_received_once"
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="depositmovement",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="fc1d62ce31d0aca27f78fd101e31e59821cd4b04",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_9100d",
                    table="deposits_depositmovement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.participant_id IS DISTINCT FROM NEW.participant_id OR OLD.kind IS DISTINCT FROM NEW.kind OR OLD.at IS DISTINCT FROM NEW.at OR OLD.subject IS DISTINCT FROM NEW.subject OR OLD.text IS DISTINCT FROM NEW.text OR OLD.url IS DISTINCT FROM NEW.url THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="31159c2555e87a0affa5fb25b832c4bade00a8cd",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_c11e2",
                    table="deposits_notice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="formermembership",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="6799e8bbf1447124bb2da3c09800bf514ec19e6c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_afcbe",
                    table="deposits_formermembership",
                    when="BEFORE",
                ),
            ),
        ),
    ]
