"""Signed receipts, seals, audit bundles, the `verify` command and the rotation of signing keys."""

import io
import json
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.serialization import load_pem_public_key
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.db.models import F
from django.test import Client

from auctions.actions import cancelling, windows
from auctions.actions.rounds import clear_again, close_round
from auctions.models import Award, BidRevision, PathResult, StandingBid
from auctions.queries.seals import book_of
from tests.support import build
from tests.support.build import OPERATOR, bid, travel
from tests.support.checks import refused, triggers_off
from tests.support.clients import Api, browser
from tests.support.portal import run
from tests.support.sign_in import logged
from tests.support.state import status
from tra_portal.actions.signing import ensure_signing_key, rotate_signing_key
from tra_portal.rules.signatures import digest, sign
from tra_portal.signing import keyring

BID = {"laminations": [{"price": "731.19", "quantity": 37}, {"price": "50.00", "quantity": 70}]}


@pytest.fixture(autouse=True)
def own_key(market, settings, tmp_path):
    settings.SIGNING_KEYS = tmp_path / "signing-keys.pem"
    ensure_signing_key()


@pytest.fixture
def verify(tmp_path):
    """Give a function that runs `verify` on responses or bytes, and returns whether it passed and what it said."""

    def call(*contents):
        files = [tmp_path / f"{number}.json" for number in range(len(contents))]
        output = io.StringIO()
        for file, content in zip(files, contents, strict=True):
            file.write_bytes(getattr(content, "content", content))
        (tmp_path / "key.pem").write_bytes(Api().get("signing-key/").content)
        try:
            call_command("verify", *files, "--key", tmp_path / "key.pem", stdout=output)
        except CommandError:
            return False, output.getvalue()
        return True, output.getvalue()

    return call


@pytest.fixture
def route(open_round):
    return f"rounds/{open_round.pk}/"


@pytest.fixture
def receipt(alice, bob, open_round, route):
    """Place bids in which Alice and Bob tie at $5, and give the response that holds Alice's receipt."""
    bid(bob, open_round, "ON-NY", (5, 90))
    bid(bob, open_round, "ON-MICH", (1, 1))
    return Api(alice).put(f"{route}bids/ON-NY/", BID)


def test_every_form_of_receipt_verifies(alice, route, receipt, verify):
    api = Api(alice)
    reference = receipt.json()["id"]
    page = browser(alice).get(f"/receipts/{reference}/?format=json")
    many = api.post(f"{route}bids/", {"bids": [{"path": "MICH-ON", **BID}]})
    forms = [receipt, api.get(f"receipts/{reference}/"), page, many, api.delete(f"{route}bids/ON-NY/")]
    passed, said = verify(*forms, api.get("receipts/"))
    assert passed
    assert said.count("is genuine") == 8
    assert said.count("withdrawal on ON-NY") == 2
    assert verify(api.put(f"{route}bids/ON-NY/?dry_run=true", BID))[0] is False


def test_the_signature_is_as_the_security_page_describes(receipt):
    content = {name: value for name, value in receipt.json().items() if name != "warnings"}
    key = load_pem_public_key(Api().get("signing-key/").content)
    signature = bytes.fromhex(content.pop("signature"))
    assert key.verify(signature, json.dumps(content, sort_keys=True, separators=(",", ":")).encode()) is None


def test_no_character_of_a_receipt_can_be_changed(receipt, verify):
    text = receipt.content
    changed = [text[:at] + bytes([text[at] ^ 1]) + text[at + 1 :] for at in range(len(text))]
    passed, said = verify(*changed, text.replace(b"{", b'{"path":"ON-MICH",', 1))
    assert not passed
    assert said.count("FAILED") == len(text) + 1
    assert "OK  " not in said


def test_a_number_that_json_lacks_does_not_pass_for_null(receipt, verify):
    content = {name: value for name, value in receipt.json().items() if name not in ("signature", "warnings")}
    signed = sign(content | {"note": None}, keyring.keyring().private)
    assert verify(json.dumps(signed).encode())[0] is True
    for number in ("NaN", "Infinity", "1e999"):
        assert verify(json.dumps(signed).replace('"note": null', f'"note": {number}').encode())[0] is False


@pytest.mark.parametrize("junk", [b"", b"[]", b"1", b"\xff", b"[" * 99_999, b'{"signature":1}', b'{"results":[1]}'])
def test_junk_fails_with_a_reason(verify, junk):
    passed, said = verify(junk)
    assert not passed
    assert said.startswith("FAILED")


def test_the_seal_tells_a_bidder_whether_its_bid_cleared_and_others_nothing(
    alice, open_round, route, receipt, verify, tmp_path
):
    replaced, standing = (
        Api(alice).put(f"{route}bids/MICH-ON/", {"laminations": [{"price": "9.00", "quantity": mw}]}) for mw in (1, 2)
    )
    assert Api().get(f"{route}seal/").status_code == Client().get(f"/{route}seal/").status_code == 404
    travel(open_round.closes_at)
    seal = Api().get(f"{route}seal/")
    assert seal.json() == Client().get(f"/{route}seal/").json()
    assert set(seal.json()) == {
        "format",
        "round",
        "name",
        "opens_at",
        "closes_at",
        "sealed_at",
        "offers",
        "offers_at_close",
        "bids",
        "key_id",
        "signature",
    }
    assert len(seal.json()["bids"]) == 4
    assert seal.json()["bids"] == sorted(seal.json()["bids"])
    passed, said = verify(replaced, seal)
    assert not passed
    assert "NOT in the book" in said
    assert "rightly not in the book" in verify(Api(alice).get("receipts/"), seal)[1]
    passed, said = verify(receipt, standing, seal)
    assert passed
    assert said.count("was in the book") == 2
    offline = run("verify", "0.json", "2.json", "--key", "key.pem", cwd=tmp_path)
    assert offline.returncode == 0
    assert "was in the book" in offline.stdout
    assert run("verify", "0.json", "--key", "0.json", cwd=tmp_path).stderr.startswith("0.json: holds no Ed25519")


def test_an_auditor_clears_the_bundle_again_and_each_bidder_sees_that(alice, open_round, route, receipt, verify):
    auditor = build.operator("audrey", roles=["auditor"])
    assert Api(auditor).get(f"{route}bundle/").status_code == 404
    travel(open_round.closes_at)
    from_admin = browser(auditor).post(f"/admin/auctions/round/{open_round.pk}/do/download-the-audit-bundle/")
    passed, said = verify(Api(auditor).get(f"{route}bundle/"), from_admin, receipt)
    assert passed
    assert said.count("clears to every award and price") == 2
    assert "was in the book" in said
    assert [entry["action"] for entry in Api(alice).list("audit/?search=audrey")] == ["view_bids"] * 2


DAMAGE = {
    "its content is not what was signed": lambda: BidRevision.objects.filter(path__name="ON-MICH").update(
        prices_cents=[2]
    ),
    "lacks 1 of the 3 bids that were sealed": lambda: StandingBid.objects.filter(path__name="ON-MICH").delete(),
    "ALICE was awarded 71 MW for $350.00, and should have 70 MW": lambda: Award.objects.filter(
        participant__code="ALICE"
    ).update(mw=F("mw") + 1),
    "was awarded 70 MW for $0.01": lambda: Award.objects.filter(participant__code="ALICE").update(amount_cents=1),
    "price is published as 4.00, and should be 5.00": lambda: PathResult.objects.filter(price_cents=500).update(
        price_cents=400
    ),
}


@pytest.mark.parametrize("finding", DAMAGE)
def test_verify_catches_a_changed_record(operator, open_round, route, receipt, verify, finding):
    travel(open_round.closes_at)
    with triggers_off():
        DAMAGE[finding]()
    passed, said = verify(Api(operator).get(f"{route}bundle/"))
    assert not passed
    assert finding in said


@pytest.mark.parametrize("damage", [{"prices_cents": [600, 500]}, None])
def test_a_bid_altered_or_dropped_before_the_close_is_missed_in_the_seal(open_round, route, receipt, verify, damage):
    with triggers_off():
        if damage:
            BidRevision.objects.filter(participant__code="ALICE").update(**damage)
        else:
            StandingBid.objects.filter(participant__code="ALICE").delete()
    travel(open_round.closes_at)
    assert "NOT in the book" in verify(receipt, Api().get(f"{route}seal/"))[1]


@pytest.mark.parametrize("doctors_the_seal", [False, True])
def test_a_book_that_changes_after_its_seal_does_not_clear(open_round, receipt, doctors_the_seal):
    build.set_clock(open_round.closes_at)
    close_round(round=open_round)
    StandingBid.objects.filter(participant__code="ALICE").delete()
    if doctors_the_seal:
        bids = sorted(digest(revision.document) for revision in book_of(open_round))
        with triggers_off():
            open_round.seals.update(document=open_round.seals.get().document | {"bids": bids, "offers": []})
    build.sweep()
    assert status(open_round) == "held"
    assert "not the one that was sealed" in logged("hold_round")[0][1]


def test_a_path_cancelled_after_the_close_gives_a_new_seal(operator, open_round, route, receipt, verify):
    build.set_clock(open_round.closes_at)
    close_round(round=open_round)
    windows.hold_round(actor=OPERATOR, round=open_round, reason="x")
    paths = [open_round.offers.get(path__name="ON-MICH").path]
    cancelling.cancel_paths(actor=OPERATOR, round=open_round, paths=paths, reason="x")
    clear_again(actor=OPERATOR, round=open_round)
    build.sweep()
    passed, said = verify(Api(operator).get(f"{route}bundle/"), receipt)
    assert open_round.seals.count() == 2
    assert passed
    assert "offers were changed after the close" in said
    assert Api().list("advisories/")[0]["subject"] == "ST_20260801 is sealed again"


def test_a_withdrawn_bid_that_is_put_back_does_not_clear_and_fails_verify(alice, open_round, route, receipt, verify):
    standing = StandingBid.objects.get(participant=alice)
    withdrawal = Api(alice).delete(f"{route}bids/ON-NY/")
    standing.save()
    travel(open_round.closes_at)
    assert status(open_round) == "held"
    passed, said = verify(receipt, withdrawal, json.dumps(open_round.seals.get().document).encode())
    assert not passed
    assert "although a withdrawal followed" in said


def test_old_receipts_verify_after_a_rotation(alice, operator, open_round, route, receipt, verify, settings):
    key_id = Api(operator).post("signing-key/rotate/").json()["key_id"]
    later = Api(alice).put(f"{route}bids/MICH-ON/", BID)
    assert later.json()["key_id"] == key_id != receipt.json()["key_id"]
    travel(open_round.closes_at)
    assert verify(receipt, later, Api(operator).get(f"{route}bundle/"))[0]
    file = Path(settings.SIGNING_KEYS)
    assert file.read_text().count("BEGIN PRIVATE") == 1
    assert file.stat().st_mode & 0o777 == 0o600


def test_a_lost_key_stops_bids_and_is_not_quietly_replaced(alice, route, receipt, verify, settings, tmp_path):
    (tmp_path / "old.pem").write_bytes(keyring.keyring().pem)
    settings.SIGNING_KEYS.unlink()
    with refused("no_signing_key"):
        ensure_signing_key()
    with refused("no_signing_key"):
        bid(alice, BidRevision.objects.first().round, "MICH-ON", (1, 1))
    with refused("no_signing_key"):
        rotate_signing_key(actor=OPERATOR)
    call_command("rotate_signing_key", "--keep", tmp_path / "old.pem", stdout=io.StringIO())
    assert verify(receipt)[0]


@pytest.mark.parametrize("whose", ["an old copy", "another market's"])
def test_a_market_does_not_start_on_a_file_that_lacks_its_latest_key(settings, whose):
    old = settings.SIGNING_KEYS.read_bytes()
    latest = rotate_signing_key(actor=OPERATOR)
    ensure_signing_key()
    settings.SIGNING_KEYS.unlink()
    keyring.install(old) if whose == "an old copy" else keyring.add_key({})
    with pytest.raises(keyring.NoSigningKey, match=f"lacks this market's key, {latest}"):
        ensure_signing_key()


def test_a_database_that_takes_no_writes_leaves_the_signing_key_alone(market):
    before = list(keyring.keyring().public)
    connection.cursor().execute("SET default_transaction_read_only = on")
    with pytest.raises(OperationalError):
        rotate_signing_key(actor=build.OPERATOR)
    connection.close()
    assert list(keyring.keyring().public) == before
