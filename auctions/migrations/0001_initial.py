import uuid

import django.contrib.postgres.fields
import django.core.validators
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
                ("offers_set_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Path",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("is_export", models.BooleanField()),
                ("name", models.CharField(max_length=15, unique=True)),
                ("is_active", models.BooleanField(default=True, verbose_name="offered in new auctions")),
            ],
            options={
                "ordering": ["zone__code", "is_export"],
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
            name="Round",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField()),
                ("share_percent", models.PositiveSmallIntegerField(verbose_name="share (%)")),
                ("deposit_due_date", models.DateField(verbose_name="deposits due")),
                ("opens_at", models.DateTimeField(verbose_name="opens")),
                ("closes_at", models.DateTimeField(verbose_name="closes")),
                ("auction_date", models.DateField()),
                ("offers_final", models.BooleanField(help_text="The round before it, if there is one, is published.")),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("bidding", "Bidding"),
                            ("closed", "Closed"),
                            ("held", "Held"),
                            ("published", "Published"),
                        ],
                        db_index=True,
                        default="bidding",
                        max_length=10,
                    ),
                ),
                ("opened_at", models.DateTimeField(null=True, verbose_name="opening recorded")),
                ("closed_at", models.DateTimeField(null=True, verbose_name="book closed")),
                ("published_at", models.DateTimeField(null=True, verbose_name="published")),
                ("hold_reason", models.TextField(blank=True)),
                (
                    "overdue_at",
                    models.DateTimeField(
                        help_text="While it is held: when to tell the operator a second time.", null=True
                    ),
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
                (
                    "path",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="results", to="auctions.path"
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="auctions.round",
                    ),
                ),
            ],
            options={
                "ordering": ["path"],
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
            },
        ),
        migrations.CreateModel(
            name="BidRevision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.UUIDField(default=uuid.uuid4, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[("bid", "Bid"), ("withdrawal", "Withdrawal"), ("removal", "Removal on suspension")],
                        max_length=10,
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
        ),
        migrations.AddField(
            model_name="path",
            name="zone",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="paths", to="auctions.zone"
            ),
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
                "constraints": [
                    models.UniqueConstraint(models.F("result"), models.F("participant"), name="one_award_per_bid")
                ],
            },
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
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(models.F("auction"), models.F("number"), name="one_round_per_number"),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.CheckConstraint(
                condition=models.Q(("opens_at__lt", models.F("closes_at"))), name="window_opens_before_it_closes"
            ),
        ),
        migrations.AddConstraint(
            model_name="pathresult",
            constraint=models.UniqueConstraint(models.F("round"), models.F("path"), name="one_result_per_path"),
        ),
        migrations.AddConstraint(
            model_name="pathresult",
            constraint=models.CheckConstraint(
                condition=models.Q(("sold_mw__lte", models.F("offered_mw"))), name="sold_within_the_offer"
            ),
        ),
        migrations.AddConstraint(
            model_name="pathresult",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("price_cents", None), ("sold_mw", 0)),
                    models.Q(("price_cents__isnull", False), ("sold_mw__gt", 0)),
                    _connector="OR",
                ),
                name="priced_if_sold",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="pathresult",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b21fd149e738fdfab9cb5b5b2e2a2fefd1220cc1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_bba18",
                    table="auctions_pathresult",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.UniqueConstraint(models.F("round"), models.F("path"), name="one_offer_per_path"),
        ),
        migrations.AddIndex(
            model_name="bidrevision",
            index=models.Index(fields=["round", "participant"], name="revisions_by_bidder"),
        ),
        migrations.AddConstraint(
            model_name="bidrevision",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("prices_cents__len", models.F("quantities_mw__len")),
                    models.Q(
                        models.Q(("exposure_cents__gt", 0), ("kind", "bid"), ("prices_cents__len__range", (1, 20))),
                        models.Q(
                            models.Q(("kind", "bid"), _negated=True), ("exposure_cents", 0), ("prices_cents__len", 0)
                        ),
                        _connector="OR",
                    ),
                ),
                name="only_bids_have_laminations",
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
        migrations.AddConstraint(
            model_name="standingbid",
            constraint=models.UniqueConstraint(
                models.F("round"), models.F("participant"), models.F("path"), name="one_bid_per_path"
            ),
        ),
        migrations.AddConstraint(
            model_name="path",
            constraint=models.UniqueConstraint(models.F("zone"), models.F("is_export"), name="one_path_each_way"),
        ),
    ]
