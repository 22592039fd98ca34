"""Prepared queries and bulk inserts, against the ORM's own."""

from django.db import connection
from django.db.models import F

from auctions.models import Offer
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.database.inserts import insert
from tra_portal.database.prepared import prepared


def offers(round_id, least_mw):
    found = Offer.objects.filter(round=round_id, planned_mw__gte=least_mw).select_related("round__auction", "path")
    return found.annotate(twice=2 * F("planned_mw")).order_by("pk")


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


def test_no_query_waits_for_the_jit_compiler(market):
    with connection.cursor() as cursor:
        cursor.execute("SHOW jit")
        assert cursor.fetchone() == ("off",)
