import uuid

import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.db.models.manager
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import auctions.models.bids


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("deposits", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Advisory",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject", models.CharField(max_length=200)),
                ("text", models.TextField()),
                ("issued_at", models.DateTimeField(verbose_name="issued")),
                ("shown_until", models.DateTimeField(db_index=True)),
            ],
            options={
                "verbose_name_plural": "advisories",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Assumptions",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "confidence_percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="confidence level (%)",
                    ),
                ),
                ("text", models.TextField(verbose_name="operating assumptions")),
                ("set_at", models.DateTimeField(verbose_name="set")),
            ],
            options={
                "verbose_name": "operating assumptions",
                "verbose_name_plural": "operating assumptions",
            },
        ),
        migrations.CreateModel(
            name="Auction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=11, unique=True)),
                ("kind", models.CharField(choices=[("ST", "Short-term"), ("LT", "Long-term")], max_length=2)),
                ("start_date", models.DateField(verbose_name="rights valid from")),
                ("end_date", models.DateField(verbose_name="rights valid to")),
                ("report_due_date", models.DateField(verbose_name="offers public by")),
                ("invoice_date", models.DateField()),
                ("payment_due_date", models.DateField(verbose_name="payment due")),
                (
                    "round_gap",
                    models.PositiveSmallIntegerField(help_text="Business days from one round's opening to the next."),
                ),
                ("is_draft", models.BooleanField(default=False, verbose_name="draft")),
                ("offers_set_at", models.DateTimeField(null=True, verbose_name="offers last set")),
                (
                    "revised_at",
                    models.DateTimeField(
                        help_text="When its offers or dates last changed, once it has offers.", null=True
                    ),
                ),
                ("work_out_at", models.DateTimeField(db_index=True, null=True, verbose_name="offers next worked out")),
            ],
            managers=[
                ("with_drafts", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField()),
                ("share_percent", models.PositiveSmallIntegerField(verbose_name="share (%)")),
                ("deposit_due_date", models.DateField(verbose_name="deposits due")),
                ("opens_at", models.DateTimeField(verbose_name="opens")),
                ("closes_at", models.DateTimeField(verbose_name="closes")),
                ("auction_date", models.DateField()),
                (
                    "offers_final",
                    models.BooleanField(help_text="They are set, and the round before it, if any, is published."),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("bidding", "Bidding"),
                            ("closed", "Closed"),
                            ("held", "Held"),
                            ("published", "Published"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="bidding",
                        max_length=10,
                    ),
                ),
                ("opened_at", models.DateTimeField(null=True, verbose_name="opening recorded")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="book closed")),
                ("published_at", models.DateTimeField(null=True, verbose_name="published")),
                (
                    "result_changed_at",
                    models.DateTimeField(help_text="When it was last published or voided.", null=True),
                ),
                ("hold_reason", models.TextField(blank=True)),
                (
                    "first_opened_at",
                    models.DateTimeField(help_text="If it was postponed after it had opened.", null=True),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="rounds", to="auctions.auction"
                    ),
                ),
            ],
            options={
                "ordering": ["opens_at", "pk"],
                "constraints": [
                    models.UniqueConstraint(models.F("auction"), models.F("number"), name="one_round_per_number"),
                    models.CheckConstraint(
                        condition=models.Q(("opens_at__lt", models.F("closes_at"))),
                        name="window_opens_before_it_closes",
                    ),
                ],
            },
            managers=[
                ("with_drafts", django.db.models.manager.Manager()),
            ],
        ),
        migrations.CreateModel(
            name="Pause",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField(null=True)),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="pauses", to="auctions.round"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Seal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sealed_at", models.DateTimeField()),
                ("document", models.JSONField()),
                (
                    "book",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        help_text="The ids of its revisions, which are not public.",
                        size=None,
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="seals", to="auctions.round"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SharedLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True)),
                ("weights", models.JSONField()),
                (
                    "limit_mw",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MaxValueValidator(100000)], verbose_name="limit (MW)"
                    ),
                ),
                ("start_date", models.DateField(blank=True, null=True, verbose_name="from")),
                ("end_date", models.DateField(blank=True, null=True, verbose_name="to")),
            ],
            options={
                "verbose_name": "limit on several paths",
                "verbose_name_plural": "limits on several paths",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Zone",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        max_length=12,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A(?!ON\\Z)[A-Z0-9]{2,}\\Z", "A code is 2 to 12 letters or digits, not ON."
                            )
                        ],
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "aliases",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=60),
                        blank=True,
                        default=list,
                        help_text="Its names in data files.",
                        size=None,
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Path",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("is_export", models.BooleanField()),
                ("name", models.CharField(max_length=15, unique=True)),
                ("is_active", models.BooleanField(default=True, verbose_name="offered in new auctions")),
                (
                    "zone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="paths", to="auctions.zone"
                    ),
                ),
            ],
            options={
                "ordering": ["zone__code", "is_export"],
                "constraints": [
                    models.UniqueConstraint(models.F("zone"), models.F("is_export"), name="one_path_each_way")
                ],
            },
        ),
        migrations.CreateModel(
            name="BalanceReset",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(verbose_name="counts from")),
                ("reason", models.TextField()),
                ("set_at", models.DateTimeField(verbose_name="set")),
                (
                    "path",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="resets", to="auctions.path"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BidRevision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.UUIDField(default=uuid.uuid4, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[("bid", "Bid"), ("withdrawal", "Withdrawal"), ("removal", "Removal")], max_length=10
                    ),
                ),
                (
                    "prices_cents",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                (
                    "quantities_mw",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.IntegerField(), default=list, size=None
                    ),
                ),
                ("exposure_cents", models.BigIntegerField(default=0)),
                (
                    "cover_cents",
                    models.BigIntegerField(default=0, help_text="The deposits that counted when it was accepted."),
                ),
                ("received_at", models.DateTimeField()),
                ("entered_by", models.CharField(max_length=150)),
                ("channel", models.CharField(max_length=10)),
                ("note", models.TextField(blank=True, help_text="Why it was removed, or why an operator entered it.")),
                (
                    "salt",
                    models.CharField(
                        default=auctions.models.bids.new_salt,
                        help_text="So that its digest in a seal tells nothing.",
                        max_length=32,
                    ),
                ),
                ("key_id", models.CharField(max_length=16)),
                (
                    "signature",
                    models.CharField(help_text="Made as it was received, so a later change shows.", max_length=128),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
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
                (
                    "round",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revisions",
                        to="auctions.round",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["round", "participant"], name="revisions_by_bidder")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("prices_cents__len", models.F("quantities_mw__len")),
                            models.Q(
                                models.Q(
                                    ("exposure_cents__gt", 0), ("kind", "bid"), ("prices_cents__len__range", (1, 20))
                                ),
                                models.Q(
                                    models.Q(("kind", "bid"), _negated=True),
                                    ("exposure_cents", 0),
                                    ("prices_cents__len", 0),
                                ),
                                _connector="OR",
                            ),
                        ),
                        name="only_bids_have_laminations",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Capability",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "summer_mw",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MaxValueValidator(100000)], verbose_name="summer capability"
                    ),
                ),
                (
                    "summer_margin_mw",
                    models.PositiveIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(100000)],
                        verbose_name="summer margin",
                    ),
                ),
                (
                    "winter_mw",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MaxValueValidator(100000)], verbose_name="winter capability"
                    ),
                ),
                (
                    "winter_margin_mw",
                    models.PositiveIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(100000)],
                        verbose_name="winter margin",
                    ),
                ),
                (
                    "long_term_constraint_mw",
                    models.PositiveIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(100000)],
                        verbose_name="long-term constraints",
                    ),
                ),
                ("dead_band_low_cents", models.BigIntegerField(default=0)),
                ("dead_band_high_cents", models.BigIntegerField(default=0)),
                (
                    "path",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="capability", to="auctions.path"
                    ),
                ),
            ],
            options={
                "verbose_name": "path capability",
                "verbose_name_plural": "path capabilities",
                "ordering": ["path"],
            },
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "prices_cents",
                    django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None),
                ),
                (
                    "quantities_mw",
                    django.contrib.postgres.fields.ArrayField(base_field=models.IntegerField(), size=None),
                ),
                ("saved_at", models.DateTimeField()),
                ("saved_by", models.CharField(max_length=150)),
                ("reminded_of", models.DateTimeField(help_text="The close that a reminder was sent for.", null=True)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="drafts", to="deposits.participant"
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
                (
                    "round",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="drafts",
                        to="auctions.round",
                    ),
                ),
            ],
            options={
                "ordering": ["path"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("round"), models.F("participant"), models.F("path"), name="one_draft_per_path"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "planned_mw",
                    models.PositiveIntegerField(
                        help_text="The round's share of what the auction offers.", verbose_name="planned MW"
                    ),
                ),
                (
                    "carried_mw",
                    models.PositiveIntegerField(
                        default=0, help_text="Unsold in the round before.", verbose_name="carried MW"
                    ),
                ),
                (
                    "most_mw",
                    models.PositiveIntegerField(
                        help_text="As last announced, if it was changed once final.", null=True
                    ),
                ),
                (
                    "path",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="offers", to="auctions.path"
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="offers",
                        to="auctions.round",
                    ),
                ),
            ],
            options={
                "ordering": ["path"],
                "constraints": [
                    models.UniqueConstraint(models.F("round"), models.F("path"), name="one_offer_per_path")
                ],
            },
        ),
        migrations.CreateModel(
            name="PastPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(choices=[("ST", "Short-term"), ("LT", "Long-term")], max_length=2)),
                ("start_date", models.DateField(verbose_name="rights valid from")),
                ("round_number", models.PositiveSmallIntegerField(verbose_name="round")),
                ("sold_mw", models.PositiveIntegerField(verbose_name="sold MW")),
                ("price_cents", models.BigIntegerField()),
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
                "verbose_name": "past clearing price",
                "ordering": ["-start_date", "kind", "round_number", "path"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("start_date"),
                        models.F("kind"),
                        models.F("round_number"),
                        models.F("path"),
                        name="one_past_price",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="PathResult",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("offered_mw", models.PositiveIntegerField(verbose_name="offered MW")),
                ("sold_mw", models.PositiveIntegerField(verbose_name="sold MW")),
                ("price_cents", models.BigIntegerField(null=True)),
                ("margin_price_cents", models.BigIntegerField(null=True)),
                ("margin_left_mw", models.PositiveIntegerField(default=0)),
                ("margin_asked_mw", models.PositiveBigIntegerField(default=0)),
                ("voided_at", models.DateTimeField(null=True)),
                (
                    "path",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="results", to="auctions.path"
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="results", to="auctions.round"
                    ),
                ),
            ],
            options={
                "ordering": ["path"],
                "default_manager_name": "objects",
                "constraints": [
                    models.UniqueConstraint(
                        models.F("round"),
                        models.F("path"),
                        condition=models.Q(("voided_at", None)),
                        name="one_result_per_path",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("sold_mw__lte", models.F("offered_mw"))), name="sold_within_the_offer"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("price_cents", None), ("sold_mw", 0)),
                            models.Q(("price_cents__isnull", False), ("sold_mw__gt", 0)),
                            _connector="OR",
                        ),
                        name="priced_if_sold",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Award",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("mw", models.PositiveIntegerField(verbose_name="MW")),
                ("amount_cents", models.BigIntegerField()),
                ("tie_step", models.CharField(blank=True, max_length=1)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="awards", to="deposits.participant"
                    ),
                ),
                (
                    "bid",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auctions.bidrevision",
                    ),
                ),
                (
                    "result",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="awards",
                        to="auctions.pathresult",
                    ),
                ),
            ],
            options={
                "default_manager_name": "objects",
                "constraints": [
                    models.UniqueConstraint(models.F("result"), models.F("participant"), name="one_award_per_bid")
                ],
            },
        ),
        migrations.CreateModel(
            name="Quantity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "proposed_mw",
                    models.PositiveIntegerField(help_text="Empty for a path with no capability.", null=True),
                ),
                ("binding", models.TextField()),
                ("override_mw", models.PositiveIntegerField(null=True)),
                ("reason", models.TextField(blank=True)),
                ("mw", models.PositiveIntegerField()),
                (
                    "auction",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="quantities",
                        to="auctions.auction",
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
                "ordering": ["path"],
                "constraints": [
                    models.UniqueConstraint(models.F("auction"), models.F("path"), name="one_quantity_per_path")
                ],
            },
        ),
        migrations.CreateModel(
            name="Restriction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("outage", "Outage"), ("constraint", "Operational constraint")], max_length=10
                    ),
                ),
                ("starts_at", models.DateTimeField(verbose_name="from")),
                ("ends_at", models.DateTimeField(db_index=True, verbose_name="until")),
                (
                    "available_mw",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MaxValueValidator(100000)], verbose_name="ATC left (MW)"
                    ),
                ),
                ("reason", models.CharField(max_length=200)),
                (
                    "path",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="restrictions", to="auctions.path"
                    ),
                ),
            ],
            options={
                "verbose_name": "planned outage or constraint",
                "verbose_name_plural": "planned outages and constraints",
                "ordering": ["-starts_at", "pk"],
            },
        ),
        migrations.CreateModel(
            name="ReturnedRights",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(db_index=True)),
                ("mw", models.IntegerField(help_text="Negative where a revocation was undone.")),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="returned", to="auctions.auction"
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
        ),
        migrations.CreateModel(
            name="StandingBid",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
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
                (
                    "revision",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="standing", to="auctions.bidrevision"
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="book",
                        to="auctions.round",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("round"), models.F("participant"), models.F("path"), name="one_bid_per_path"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="UpperLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField()),
                ("mw", models.DecimalField(decimal_places=20, max_digits=26, verbose_name="unrounded MW")),
                ("reason", models.TextField()),
                ("balance_cents", models.BigIntegerField(help_text="The cumulative balance that moved it.", null=True)),
                ("set_at", models.DateTimeField(verbose_name="set")),
                (
                    "path",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="upper_limits", to="auctions.path"
                    ),
                ),
            ],
            options={
                "verbose_name": "financial upper limit",
                "constraints": [
                    models.UniqueConstraint(
                        models.F("path"),
                        models.F("month"),
                        condition=models.Q(("balance_cents__isnull", False)),
                        name="moved_once_a_month",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="advisory",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.subject IS DISTINCT FROM NEW.subject OR OLD.text IS DISTINCT FROM NEW.text OR OLD.issued_at IS DISTINCT FROM NEW.issued_at THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="cdc4ff49fec652a2b147def9a9aa09e5a4f91429",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_c241c",
                    table="auctions_advisory",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assumptions",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="32f154545e57f176795a71c0b98da6d34056cf9c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_28d41",
                    table="auctions_assumptions",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="balancereset",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="4584e48dc22e401d553bef97f1d5a4f5f49bc1eb",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_80c61",
                    table="auctions_balancereset",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="award",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="166f9790faad70bcc075a901d5b72b2bc7d631e4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_615d6",
                    table="auctions_award",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="pathresult",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR OLD.id IS DISTINCT FROM NEW.id OR OLD.round_id IS DISTINCT FROM NEW.round_id OR OLD.path_id IS DISTINCT FROM NEW.path_id OR OLD.offered_mw IS DISTINCT FROM NEW.offered_mw OR OLD.sold_mw IS DISTINCT FROM NEW.sold_mw OR OLD.price_cents IS DISTINCT FROM NEW.price_cents OR OLD.margin_price_cents IS DISTINCT FROM NEW.margin_price_cents THEN RAISE 'Cannot update or delete history'; END IF; RETURN NEW;",
                    hash="4904bc03793a6e1c5439c0cf0934a4eff6924156",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_fixed_c87c2",
                    table="auctions_pathresult",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="pathresult",
            trigger=pgtrigger.compiler.Trigger(
                name="void_for_good",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.voided_at IS NOT NULL)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="4a3f56353c3dff1d9fe91c60d89e2ab936a5ac73",
                    operation="UPDATE",
                    pgid="pgtrigger_void_for_good_b492c",
                    table="auctions_pathresult",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bidrevision",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="38ebdad6fbf4aa6f994c479eb87b5ddd3baf7dac",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c02b1",
                    table="auctions_bidrevision",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="seal",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e306376b05c990f7fcf22c5f0fe0085040e8edf9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_dcf5c",
                    table="auctions_seal",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="upperlimit",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="5f89335cbe49fa5ba843e281aa8753207e1001e8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c4d04",
                    table="auctions_upperlimit",
                    when="BEFORE",
                ),
            ),
        ),
    ]
