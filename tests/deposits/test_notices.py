"""Notices to participants: the inbox, the feed of events, preferences and mail."""

from smtplib import SMTPRecipientsRefused
from threading import Event
from unittest.mock import Mock

from django.db import connection, transaction
from django.urls import reverse

from auctions.actions.advisories import issue_advisory
from deposits.fragments.notices import GATHER_RECEIPTS, notify
from deposits.models.notices import Notice
from settlement.actions.deposits import write_down_deposit
from tests.support import build, clients
from tests.support.build import bid, travel
from tests.support.checks import at_once
from tests.support.clients import Api, errors
from tests.support.state import status
from tra_portal import clock
from tra_portal.models import Alert, User
from tra_portal.scheduling import schedule
from tra_portal.scheduling.schedule import Queue


@transaction.atomic
def tell(participant, subject):
    notify(participant, Notice.Kind.WINDOW, subject=subject, text="", url="/")


def test_an_auction_is_told_from_its_deposit_date_to_its_revocation(bob, august):
    build.win(bob, august, "ON-NY", 5, 5)
    travel("2026-07-23 12:00")
    events = [(event["kind"], event["at"][5:16]) for event in Api(bob).get("events/").json()["results"]][1:]
    assert events[:8] == [
        ("deposit", "05-04T09:00"),
        ("deposit", "06-24T09:00"),
        ("window", "07-07T09:00"),
        ("receipt", "07-07T09:00"),
        ("result", "07-08T17:00"),
        ("invoice", "07-10T00:00"),
        ("invoice", "07-16T00:00"),
        ("invoice", "07-20T00:00"),
    ]
    assert ("revocation", "07-23T12:00") in events


def test_the_feed_never_skips_a_notice_that_commits_late(alice):
    api = Api(alice)
    written = Event()
    read = Event()
    cursor = api.get("events/").json()["cursor"]

    def slow():
        with transaction.atomic():
            tell(alice, "First, and slow")
            written.set()
            read.wait(10)

    def quick():
        written.wait(10)
        tell(alice, "Second")
        try:
            return api.get(f"events/?after={cursor}").json()
        finally:
            read.set()

    early = at_once(slow, quick)[1]
    [second] = early["results"]
    [first] = api.get(f"events/?after={early['cursor']}").json()["results"]
    assert second["subject"] == "Second"
    assert first["subject"] == "First, and slow"
    assert first["id"] < second["id"]


def test_the_feed_is_paged_and_is_the_participants_own(alice, bob):
    for number in range(201):
        tell(alice, str(number))
    first = Api(alice).get("events/?after=1").json()
    rest = Api(alice).get(first["next"].partition("/api/v1/")[2]).json()
    assert [event["subject"] for event in first["results"] + rest["results"]] == list(map(str, range(201)))
    assert rest["next"] is None
    assert errors(Api(bob).get("events/?after=9")) == (400, [("invalid_cursor", "after")])


def test_preferences_stop_mail_but_not_the_inbox_and_never_an_advisory(alice, open_round, mailoutbox):
    schedule.run_due(Queue.MAIL)
    User.objects.filter(username="alice").update(email="alice@example.com")
    client = clients.browser(alice)
    client.post("/notices/", {"mailed": ["result"]})
    client.get("/notices/")
    assert Api(alice).get("notices/preferences/").json()["mailed"] == ["result", "revocation", "advisory", "access"]
    bid(alice, open_round, "ON-NY", ("731.19", 5))
    issue_advisory(actor=build.OPERATOR, subject="One\nBcc: two", text="x")
    assert '<span class="count">2</span>' in client.get("/dashboard/").text
    assert client.get("/notices/").text.count(">new<") == 2
    schedule.run_due(Queue.MAIL)
    assert [mail.subject for mail in mailoutbox] == ["[TRA Portal] Advisory: One Bcc: two"]
    assert 'class="count"' not in client.get("/dashboard/").text


def test_mail_that_is_down_delays_nothing_and_is_sent_later(alice, open_round, mailoutbox, monkeypatch):
    User.objects.filter(username="alice").update(email="alice@example.com")
    with monkeypatch.context() as patch:
        patch.setattr("tra_portal.mail.send_mail", Mock(side_effect=ConnectionRefusedError))
        bid(alice, open_round, "ON-NY", ("731.19", 5))
        schedule.run_due(Queue.MAIL)
        travel(open_round.closes_at)
        schedule.run_due(Queue.MAIL)
        assert status(open_round) == "published"
        assert mailoutbox == []
    travel("2026-07-08 17:06")
    schedule.run_due(Queue.MAIL)
    assert len(mailoutbox) == alice.notices.count()
    assert not any("731.19" in mail.body for mail in mailoutbox)


def test_mail_to_an_address_that_is_refused_for_good_is_given_up_with_one_alert(alice, open_round, monkeypatch):
    User.objects.filter(username="alice").update(email="gone@example.com")
    refusal = SMTPRecipientsRefused({"gone@example.com": (550, b"No such user")})
    monkeypatch.setattr("tra_portal.mail.send_mail", Mock(side_effect=refusal))
    bid(alice, open_round, "ON-NY", (1, 1))
    travel(clock.now() + GATHER_RECEIPTS)
    schedule.run_due(Queue.MAIL)
    assert not alice.notices.exclude(mail_at=None)
    assert "gone@example.com" in Alert.objects.get(key__startswith="undeliverable").detail


def test_receipts_that_come_together_share_one_mail(alice, bob, open_round, mailoutbox):
    schedule.run_due(Queue.MAIL)
    for name in ("alice", "bob"):
        User.objects.filter(username=name).update(email=f"{name}@example.com")
    for participant, mw in ((alice, 1), (bob, 1), (alice, 2), (alice, 3)):
        bid(participant, open_round, "ON-NY", ("731.19", mw))
    schedule.run_due(Queue.MAIL)
    assert mailoutbox == []

    travel(clock.now() + GATHER_RECEIPTS)
    schedule.run_due(Queue.MAIL)
    assert [(mail.to, mail.subject) for mail in mailoutbox] == [
        (["alice@example.com"], "[TRA Portal] 3 receipts"),
        (["bob@example.com"], "[TRA Portal] Receipt: August 2026, monthly (ST_20260801)"),
    ]
    assert all(notice.text in mailoutbox[0].body for notice in alice.notices.filter(kind=Notice.Kind.RECEIPT))
    assert not Notice.objects.exclude(mail_at=None)


def test_a_deposit_that_is_written_down_is_notified_and_shown_as_new_until_it_is_read(alice):
    browser = clients.browser(alice)
    browser.get(reverse("notices"))
    write_down_deposit(
        actor=build.OPERATOR, deposit=alice.deposits.first(), amount_cents=500, reason="A bounced cheque"
    )
    page = browser.get("/dashboard/").text
    assert "A bounced cheque" in page
    assert page.count(">new</span>") == 1
    browser.get(reverse("notices"))
    assert ">new</span>" not in browser.get("/dashboard/").text


def test_a_mail_reads_none_of_the_backlog_that_others_bids_left(alice, bob):
    def receipts(participant, count, mail_at):
        shared = {"participant": participant, "kind": Notice.Kind.RECEIPT, "at": now, "mail_at": mail_at}
        return Notice.objects.bulk_create(Notice(**shared) for _ in range(count))

    now = clock.now()
    Notice.objects.update(mail_at=None)
    receipts(alice, 3000, None)
    connection.cursor().execute("VACUUM ANALYZE deposits_notice")  # As before a close, when nothing waits.
    receipts(bob, 3000, now + GATHER_RECEIPTS)
    due = receipts(alice, 3, now)
    connection.close()  # A new connection counts from zero.
    with transaction.atomic(), connection.cursor() as cursor:
        assert schedule.run_due(Queue.MAIL)
        cursor.execute(
            "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 'deposits_notice'"
        )
        assert cursor.fetchone()[0] < 100
    assert not Notice.objects.filter(pk__in=[notice.pk for notice in due], mail_at__isnull=False).exists()
