"""Prepared queries and bulk inserts, against the ORM's own, and sending them together."""

import signal
import sys
from contextlib import suppress
from uuid import uuid4

import pytest
from django.core.exceptions import FieldDoesNotExist
from django.db import DataError, IntegrityError, NotSupportedError, ProgrammingError, connection, transaction
from django.db.models import F
from django.utils import timezone

from auctions.models import BidRevision, Offer
from deposits.models import Participant
from deposits.models.notices import Notice
from tests.support import build
from tra_portal import clock
from tra_portal.database import locks
from tra_portal.database.inserts import insert, insert_later, update_later
from tra_portal.database.instances import unsaved
from tra_portal.database.pipeline import CALLS_BETWEEN_PLANS, Query
from tra_portal.database.prepared import execute_later, fetch, prepared, read_ahead


def offers(round_id, least_mw):
    found = Offer.objects.filter(round=round_id, planned_mw__gte=least_mw).select_related("round__auction", "path")
    return found.annotate(twice=2 * F("planned_mw")).order_by("pk")


def notice_for(participant_id):
    return Notice(participant_id=participant_id, kind="window", at=build.est("2026-05-04 09:00"), subject="Held")


def fields(row):
    own = {name: value for name, value in vars(row).items() if name != "_state"}
    related = {name: fields(related_row) for name, related_row in row._state.fields_cache.items()}
    return type(row), own, related, row._state.adding, row._state.db


def test_a_prepared_query_gives_what_its_queryset_does_even_on_a_new_connection(open_round):
    quick = prepared(offers)
    for least_mw, count in ((0, 4), (1, 3), (101, 0)):
        found = list(map(fields, quick(open_round.pk, least_mw)))
        assert found == list(map(fields, offers(open_round.pk, least_mw)))
        assert len(found) == count
        connection.close()


def test_a_quickly_made_instance_is_what_the_models_own_constructor_makes(alice):
    for values in ({"participant": alice, "kind": "window"}, {"participant_id": alice.pk, "data": {"a": 1}}, {"id": 7}):
        assert fields(unsaved(Notice, **values))[:3] == fields(Notice(**values))[:3]
    assert unsaved(BidRevision).salt != unsaved(BidRevision).salt
    with pytest.raises(FieldDoesNotExist):
        unsaved(Notice, subjcet="")


def test_inserted_rows_get_their_own_ids_and_read_back_unchanged(alice):
    at = clock.now()
    texts = ["'); DROP TABLE x; --", '"\\u0000" %s \n\t', "null", "é\N{GRINNING FACE}", ""]
    shared = {"participant_id": alice.pk, "kind": "window", "at": at, "subject": "", "url": "/"}
    for row in insert(Notice(text=text, data={"text": [text, 2**53 + 1]}, **shared) for text in texts):
        stored = Notice.objects.get(pk=row.pk)
        assert stored.text == row.text
        assert stored.data == row.data
        assert stored.at == at
        assert stored.mail_at is None


def test_a_prepared_query_reads_json_and_arrays_as_the_orm_does(alice, open_round):
    build.bid(alice, open_round, "ON-NY", (5, 10), (4, 20))
    for model in (Notice, BidRevision):
        found = prepared(model.objects.all)()
        assert found
        assert list(map(fields, found)) == list(map(fields, model.objects.all()))


def test_a_prepared_statement_outlasts_a_rollback_and_its_own_failure(market):
    divide = "SELECT 6 / %s::int"
    with pytest.raises(DataError), transaction.atomic():
        fetch(divide, 0)
    with pytest.raises(ProgrammingError):
        fetch("SELECT nothing")
    assert fetch(divide, 2) == [(3,)]


def test_a_prepared_statement_is_prepared_again_after_a_column_changes_its_type(market):
    connection.cursor().execute("CREATE TEMPORARY TABLE words AS SELECT 'a'::varchar(5) AS word")
    assert fetch("SELECT word FROM words") == [("a",)]
    connection.cursor().execute("ALTER TABLE words ALTER word TYPE text")
    with pytest.raises(NotSupportedError):
        fetch("SELECT word FROM words")
    assert fetch("SELECT word FROM words") == [("a",)]
    connection.close()


@pytest.mark.parametrize("rows_a_call", [1, CALLS_BETWEEN_PLANS])
def test_a_plan_made_for_an_empty_table_does_not_outlast_a_batch_that_fills_it(market, rows_a_call):
    def scans_for_one_row():
        scans = "SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'numbers'"
        [(before,)] = fetch(scans)
        fetch("SELECT FROM numbers WHERE number = %s", 1)
        return fetch(scans)[0][0] - before

    connection.close()
    with transaction.atomic():
        connection.cursor().execute("CREATE TEMPORARY TABLE numbers (number int PRIMARY KEY); ANALYZE numbers")
        assert scans_for_one_row() == 1
        for first in range(0, CALLS_BETWEEN_PLANS, rows_a_call):
            fetch("INSERT INTO numbers SELECT generate_series(%s::int, %s::int)", first, first + rows_a_call - 1)
        assert scans_for_one_row() == 0
    connection.close()


def test_a_prepared_querys_constants_are_part_of_its_statement(alice):
    insert([notice_for(alice.pk)])
    held = prepared(lambda pk: Notice.objects.filter(participant=pk, subject__contains="el").exclude(text="%s'%"))
    assert held.query(alice.pk).values == [alice.pk]
    assert "Held" in [notice.subject for notice in held(alice.pk)]


def test_a_failed_statement_dooms_its_transaction(market):
    with transaction.atomic():
        with suppress(DataError):
            fetch("SELECT 6 / %s::int", 0)
        assert transaction.get_rollback()


@pytest.mark.parametrize("sleep", [fetch, execute_later])
@pytest.mark.parametrize("depth", [0, 1, 2])
def test_a_signal_during_a_statement_is_not_hidden_by_the_clean_ups_that_follow(market, sleep, depth):
    for _ in range(depth):
        sleep = transaction.atomic(sleep)
    previous = signal.signal(signal.SIGALRM, lambda *_: sys.exit())
    signal.setitimer(signal.ITIMER_REAL, 0.5)
    try:
        with pytest.raises(SystemExit), locks.holding(f"test {uuid4()}"):
            sleep("SELECT pg_sleep(60)")
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert fetch("SELECT 1") == [(1,)]


def test_an_error_at_the_commit_of_a_lone_statement_is_raised(market):
    with pytest.raises(IntegrityError):  # Foreign keys are checked only then.
        insert([notice_for(10**9)])
    assert not Notice.objects.exists()


def held_count():
    return Notice.objects.filter(subject="Held").count()


def test_a_statement_left_for_later_runs_before_any_later_query_and_by_the_commit(alice):
    first, second = notice_for(alice.pk), notice_for(alice.pk)
    with transaction.atomic():
        insert_later([first])
        assert first.pk is None
        assert held_count() == 1
        insert_later([second])
    assert first.pk < second.pk
    assert held_count() == 2


def test_outside_a_transaction_nothing_is_left_for_later(alice):
    notice = notice_for(alice.pk)
    insert_later([notice])
    assert notice.pk


def test_a_rollback_drops_what_was_left_for_later(alice):
    with suppress(ZeroDivisionError), transaction.atomic():
        insert_later([notice_for(alice.pk)])
        raise ZeroDivisionError
    assert held_count() == 0


def divide_later_by_zero():
    execute_later("SELECT 6 / %s::int", 0)


def ask_for_no_column():
    fetch("SELECT no_such_column")


def fail():
    raise ZeroDivisionError


@transaction.atomic
def insert_later_and(participant, *steps):
    insert_later([notice_for(participant.pk)])
    for step in steps:
        step()


@pytest.mark.parametrize(
    "steps",
    [
        [fail],
        [ask_for_no_column],
        [held_count, fail],
        [divide_later_by_zero],
        [divide_later_by_zero, fail],
        [divide_later_by_zero, held_count],
    ],
)
def test_an_inner_block_that_fails_loses_its_own_statements_and_no_others(alice, steps):
    with transaction.atomic():
        insert_later([notice_for(alice.pk)])
        with pytest.raises((ZeroDivisionError, DataError, ProgrammingError)):
            insert_later_and(alice, *steps)
        insert_later([notice_for(alice.pk)])
    assert held_count() == 2


@pytest.mark.parametrize("step", [divide_later_by_zero, lambda: insert_later([notice_for(10**9)])])
def test_a_failure_among_the_statements_sent_with_the_commit_is_raised_and_keeps_nothing(alice, step):
    committed = []
    with pytest.raises((DataError, IntegrityError)):
        insert_later_and(alice, lambda: transaction.on_commit(lambda: committed.append(True)), step)
    assert not committed
    assert held_count() == 0


def test_an_update_left_for_later_changes_only_its_own_columns_and_row(alice, bob):
    alice.name, alice.bills_cents, alice.left_at, alice.multiplier = "'%s", {"2026-05-04": 1}, clock.now(), 1
    update_later(alice, "name", "bills_cents", "left_at")
    columns = Participant.objects.values_list("name", "bills_cents", "left_at", "multiplier")
    assert columns.get(pk=alice.pk) == ("'%s", {"2026-05-04": 1}, alice.left_at, 10)
    assert columns.get(pk=bob.pk) == (bob.name, {}, None, 10)


@pytest.mark.parametrize("between", ["nothing", "insert", "orm", "commit", "rollback", "fetch", "later answer"])
def test_an_answer_read_ahead_is_used_once_and_only_if_nothing_ran_since(alice, between):
    moment = Query("SELECT clock_timestamp()")
    later = Query("SELECT 2")
    with transaction.atomic():
        read_ahead(moment, later)
        read_at = timezone.now()
        match between:
            case "insert":
                insert_later([notice_for(alice.pk)])
            case "later answer":
                fetch(later.sql)
            case "orm":
                Notice.objects.count()
            case "fetch":
                fetch(moment.sql)
        transaction.set_rollback(between == "rollback")
        answer = None if between in ("commit", "rollback") else fetch(moment.sql)
    [(answered_at,)] = answer or fetch(moment.sql)
    assert (answered_at <= read_at) is (between == "nothing")


def test_no_query_waits_for_the_jit_compiler(market):
    with connection.cursor() as cursor:
        cursor.execute("SHOW jit")
        assert cursor.fetchone() == ("off",)
