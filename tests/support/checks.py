"""Checks that a refusal leaves nothing, and ways to race or damage a market."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from threading import Barrier, Event

import pytest
from django.apps import apps
from django.db import connection, transaction

from tra_portal.database.pipeline import Pipeline
from tra_portal.rules.refusals import Refusal


def row_counts():
    """Count the rows of every model."""
    counts = (f"('{model._meta.label}', (SELECT count(*) FROM {model._meta.db_table}))" for model in apps.get_models())
    with connection.cursor() as cursor:
        return dict(cursor.execute(f"VALUES {', '.join(counts)}").fetchall())


@contextmanager
def refused(*codes):
    """Check that the block is refused with exactly these codes, and leaves no row, in the audit log or anywhere."""
    before = row_counts()
    with pytest.raises(Refusal) as caught:
        yield caught
    assert sorted(problem.code for problem in caught.value.problems) == sorted(codes)
    assert row_counts() == before


@contextmanager
def triggers_off():
    """Run the block with triggers off, to damage records as someone with the database's password could."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        yield


@contextmanager
def held_elsewhere(take_lock):
    """Have another connection take a lock, and hold it in an open transaction while the block runs."""
    is_taken, is_over = Event(), Event()

    def hold():
        with closing(connection), transaction.atomic():
            take_lock()
            is_taken.set()
            is_over.wait(60)

    with ThreadPoolExecutor(1) as pool:
        holder = pool.submit(hold)
        try:
            assert is_taken.wait(10), holder.exception()
            yield
        finally:
            is_over.set()


@contextmanager
def racers(count):
    """Give a function that runs that many jobs at once, on threads that keep their connections until the block ends."""
    start = Barrier(count)

    def run(job):
        try:
            connection.ensure_connection()
            start.wait(10)
            return job()
        except Refusal as refusal:
            return refusal

    with ExitStack() as exits:
        threads = [exits.enter_context(ThreadPoolExecutor(1)) for _ in range(count)]
        for thread in threads:
            exits.callback(thread.submit, lambda: connection.close())

        def race(*jobs):
            runs = [thread.submit(run, job) for thread, job in zip(threads, jobs, strict=True)]
            return [each_run.result() for each_run in runs]

        yield race


def at_once(*jobs):
    """Run each job on its own thread and connection, and give each one's result or refusal."""
    with racers(len(jobs)) as race:
        return race(*jobs)


@contextmanager
def round_trips():
    """Give a list that gains an item each time that prepared statements are sent to the database in the block."""
    trips = []
    send = Pipeline.send
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Pipeline, "send", lambda pipeline: trips.append(send(pipeline)))
        yield trips
