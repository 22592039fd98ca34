"""Who may act for a participant: invitations, roles, applications, API keys and the audit log."""

import time
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from deposits.actions import members
from deposits.actions.members import accept_invitation, change_role, invite, remove_member
from deposits.models import ApiKey, Applicant, Invitation, Participant
from tests.support import build
from tests.support.build import OPERATOR, PASSWORD
from tests.support.checks import at_once, refused
from tests.support.clients import Api, browser, errors
from tests.support.desk import Desk, book
from tests.support.sign_in import ended_at, logged, mailed_link, sign_in
from tests.support.state import alerts
from tra_portal.actions.users import set_access
from tra_portal.actors import Actor
from tra_portal.models import OutgoingMail, User

BID = {"laminations": [{"price": "731.19", "quantity": 37}]}
APPLICATION = {"name": "Acme <b>Power</b>", "code": "acme", "email": "ann@example.com"}


def test_an_administrator_invites_a_colleague_changes_their_role_and_removes_them(alice, open_round, mailoutbox):
    admin = browser(alice)
    newcomer = Client()
    admin.post("/accounts/team/", {"email": "vic@example.com", "role": "viewer"})
    link = mailed_link(mailoutbox, "vic@example.com")
    assert not OutgoingMail.objects.exists()
    assert "too short" in newcomer.post(link, {"username": "vic", "password": "short"}).text
    newcomer.post(link, {"username": "vic", "password": PASSWORD})
    assert Client().get(link).status_code == 404
    assert "ALICE</strong> (viewer)" in sign_in(newcomer, "vic").text

    desk = f"/rounds/{open_round.pk}/desk/"
    typed = {"price-ON-NY": "1", "quantity-ON-NY": "1"}
    assert "price-ON-NY" not in newcomer.get(desk).text
    assert newcomer.post(desk, typed).status_code == 403
    member = f"/accounts/team/{alice.memberships.get(user__username='vic').pk}/"
    admin.post(member, {"role": "trader"})
    newcomer.post(desk, typed)
    admin.post(member, {"remove": ""})
    assert newcomer.get(desk).status_code == 403
    assert book(open_round, alice) == {"ON-NY": [(100, 1)]}
    told = alice.notices.filter(kind="access", subject__startswith="vic").order_by("pk")
    assert [notice.subject for notice in told] == [
        "vic has access, as viewer",
        "vic is now trader",
        "vic no longer has access",
    ]


def test_the_same_by_api(alice, bob):
    api = Api(alice)
    trader = build.member(alice, "trader")
    invitation = api.post("invitations/", {"email": "x@example.com", "role": "viewer"}).json()
    assert api.list("invitations/") == [invitation]
    assert Api(bob).list("invitations/") == []
    assert (
        api.post("invitations/", {"email": "x@example.com", "role": "viewer", "participant": "BOB"}).status_code == 403
    )
    api.delete(f"invitations/{invitation['id']}/")
    api.put(f"members/{trader.memberships.get().pk}/", {"role": "viewer"})
    assert [member["role"] for member in api.list("members/")] == ["administrator", "viewer"]
    assert api.list("invitations/") == []


def test_an_invitation_ends_with_time_or_with_its_senders_role(alice, operator, mailoutbox):
    second = build.member(alice, "administrator")
    for end in (
        lambda: Invitation.objects.update(expires_at=timezone.now()),
        lambda: change_role(actor=OPERATOR, membership=alice.memberships.exclude(user=second).get(), role="trader"),
    ):
        invite(actor=build.actor(alice), participant=alice, email="x@example.com", role="administrator")
        link = mailed_link(mailoutbox, "x@example.com")
        assert Client().get(link).status_code == 200
        assert browser(operator).post(link).status_code == 200
        assert not operator.memberships.exists()
        end()
        assert Client().get(link).status_code == 404


def test_an_invitation_is_used_once_even_at_once(alice):
    invitation = invite(actor=build.actor(alice), participant=alice, email="x@example.com", role="trader")
    visitor = Actor("visitor", "web")
    jobs = [
        lambda name=name: accept_invitation(actor=visitor, invitation=invitation, username=name, password=PASSWORD)
        for name in "ab"
    ]
    assert sorted(isinstance(outcome, User) for outcome in at_once(*jobs)) == [False, True]


def test_joining_does_not_deadlock_with_an_operator_adding_a_user(alice, monkeypatch):
    def pausing(take_lock):
        def call(*arguments):
            result = take_lock(*arguments)
            time.sleep(0.2)
            return result

        return call

    invitation = invite(actor=build.actor(alice), participant=alice, email="x@example.com", role="trader")
    visitor = Actor("visitor", "web")
    for name in ("save_new_user", "lock_participant"):
        monkeypatch.setattr(members, name, pausing(getattr(members, name)))
    users = at_once(
        lambda: build.member(alice, "viewer", "added"),
        lambda: accept_invitation(actor=visitor, invitation=invitation, username="invited", password=PASSWORD),
    )
    assert [user.username for user in users] == ["added", "invited"]


def test_the_last_administrator_stays(alice):
    with refused("last_administrator"):
        remove_member(actor=build.actor(alice), membership=alice.memberships.get())
    with refused("last_administrator"):
        change_role(actor=build.actor(alice), membership=alice.memberships.get(), role="trader")


def test_one_user_acts_for_two_participants_and_never_for_the_wrong_one(alice, bob, open_round, mailoutbox):
    invite(actor=build.actor(bob), participant=bob, email="a@example.com", role="trader")
    desk = Desk(alice, open_round).type("ON-NY", ("1", "1"))
    client = desk.client
    client.handler.enforce_csrf_checks = True
    link = mailed_link(mailoutbox, "a@example.com")
    token = desk.fields["csrfmiddlewaretoken"][0]
    assert "BOB</strong>" in client.post(link, {"csrfmiddlewaretoken": token}, follow=True).text
    assert client.post(desk.url, desk.fields).status_code == 403  # Opened as ALICE.
    desk.get()
    desk.type("ON-NY", ("2", "2")).send()
    assert book(open_round, alice) == {}
    assert book(open_round, bob) == {"ON-NY": [(200, 2)]}

    remove_member(actor=build.actor(bob), membership=bob.memberships.get(user__username="alice"))
    assert client.post(desk.url, desk.fields).status_code == 403
    assert ended_at(client.get("/dashboard/", follow=True)) == "/accounts/switch/"
    chosen = {"participant": "ALICE", "csrfmiddlewaretoken": desk.fields["csrfmiddlewaretoken"][0]}
    assert "ALICE</strong>" in client.post("/accounts/switch/", chosen, follow=True).text


def test_an_organisation_applies_and_the_operator_authorises_it(operator, mailoutbox):
    assert "with the operator" in Client().post("/apply/", APPLICATION, follow=True).text
    assert alerts() == ["Authorise or decline ACME"]
    assert Participant.objects.count() == 0
    admin = browser(operator)
    url = f"/admin/deposits/applicant/{Applicant.objects.get().pk}/do/authorise/"
    assert "<b>Power" not in admin.get("/admin/").text
    admin.post(url, {"agreement_date": "2026-05-01", "code": "ACME"})
    Client().post(mailed_link(mailoutbox, "ann@example.com"), {"username": "ann", "password": PASSWORD})
    [membership] = User.objects.get(username="ann").memberships.all()
    assert membership.role == "administrator"
    assert membership.participant.status == "authorised"
    assert alerts() == []


def test_applications_are_declined_and_limited(operator):
    answers = [Client().post("/apply/", APPLICATION).text for _ in range(6)]
    assert Applicant.objects.count() == 5
    assert "too many applications" in answers[-1]
    api = Api(operator)
    route = f"applicants/{api.list('applicants/')[0]['id']}/"
    assert api.post(f"{route}decline/", {"reason": "Unknown"}).json()["status"] == "declined"
    assert errors(api.post(f"{route}authorise/", {"agreement_date": "2026-05-01"})) == (
        400,
        [("already_decided", None)],
    )
    assert OutgoingMail.objects.get().text.endswith("declined: Unknown")


@pytest.mark.parametrize(("scope", "statuses"), [("read", [403, 403]), ("trade", [200, 403]), ("full", [200, 200])])
def test_a_key_is_held_to_its_scope(alice, open_round, scope, statuses):
    api = Api(alice, scope)
    answers = [api.put(f"rounds/{open_round.pk}/bids/ON-NY/", BID), api.put("account/own-limit/", {"own_limit": "1"})]
    assert [answer.status_code for answer in answers] == statuses
    assert api.get("account/").status_code == 200


def test_an_operators_key_can_be_read_only(operator):
    api = Api(operator, "read")
    assert api.get("participants/").status_code == 200
    assert api.post("participants/", {"code": "AB", "name": "x"}).status_code == 403


def test_a_key_notes_its_use_and_expires(alice):
    api = Api(alice)
    assert ApiKey.objects.get().last_used_at is None
    [listed_key] = api.list("keys/")
    assert listed_key["status"] == "live"
    assert listed_key["last_used_at"] is not None
    ApiKey.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert api.get("account/").status_code == 401


def test_a_key_follows_its_users_role_and_dies_with_their_access(alice, bob, open_round):
    keys = [Api(alice), Api(bob)]
    client = browser(bob)
    change_role(actor=OPERATOR, membership=alice.memberships.get(), role="viewer")
    assert keys[0].put(f"rounds/{open_round.pk}/bids/ON-NY/", BID).status_code == 403
    remove_member(actor=OPERATOR, membership=alice.memberships.get())
    for is_active in (False, True):
        set_access(actor=OPERATOR, user=User.objects.get(username="bob"), is_active=is_active)
    assert [key.get("account/").status_code for key in keys] == [401, 401]
    assert ended_at(client.get("/dashboard/", follow=True)) == "/accounts/login/"


def test_no_operator_can_come_by_another_role(operator):
    finance = build.operator("fiona", roles=["finance"])
    client = browser(finance)
    everything = {"roles": ["auction_operator", "finance"], "password": PASSWORD}
    for url in (
        "add/",
        f"{finance.pk}/do/set-roles/",
        f"{operator.pk}/do/set-a-password/",
        f"{operator.pk}/do/reset-two-factor/",
    ):
        assert (
            "needs the role of auction operator"
            in client.post(f"/admin/tra_portal/user/{url}", {"username": "x", **everything}).text
        )
    admin = browser(operator)
    assert "your own roles" in admin.post(f"/admin/tra_portal/user/{operator.pk}/do/set-roles/", everything).text
    admin.post(f"/admin/tra_portal/user/{finance.pk}/do/set-roles/", everything)
    assert logged("set_roles") == [("olga", "Set the roles of fiona: auction operator, finance")]


def test_refused_bids_are_on_the_record_without_their_figures(alice, operator, open_round):
    route = f"rounds/{open_round.pk}/bids/ON-NY/"
    too_many = {"laminations": [{"price": "731.19", "quantity": 137}]}
    api = Api(alice)
    api.put(f"{route}?dry_run=true", too_many)
    api.put(route, too_many, key="rolled back")
    desk = Desk(alice, open_round)
    desk.type("ON-NY", ("731.191", "1")).send()
    desk.upload(pasted="ON-NY,1,137")
    desk.press("confirm")
    assert [summary.partition(": ")[2] for _, summary in logged("refuse_bid")] == [
        "limit_exceeded, quantity_exceeds_offer",
        "invalid_price",
        "quantity_exceeds_offer",
    ]
    [entry] = Api(operator).list("audit/?search=refuse_bid api")
    assert (entry["actor"], entry["address"], entry["participant"], entry["at"][:10]) == (
        "alice",
        "127.0.0.1",
        "ALICE",
        "2026-07-07",
    )


def test_an_administrator_sees_its_own_log_and_no_others(alice, bob, open_round):
    for name in ("alice", "bob"):
        sign_in(Client(), name, "wrong")
        sign_in(Client(), name)
    build.bid(bob, open_round, "ON-NY", (1, 1))
    entries = Api(alice).list("audit/")
    assert {"sign_in", "refuse_sign_in", "declare_deposit", "add_user"} <= {entry["action"] for entry in entries}
    assert "bob" not in str(entries).lower()
    page = browser(alice).get("/accounts/audit/?search=WRONG").text
    assert "A wrong password was given for alice" in page
    assert "Signed in" not in page


def test_removing_a_user_leaves_their_past_in_the_log_and_none_of_their_future(alice):
    tom = build.member(alice, "trader", "tom")
    sign_in(Client(), "tom")
    remove_member(actor=OPERATOR, membership=tom.memberships.get())
    sign_in(Client(), "tom")
    assert len(Api(alice).list("audit/?search=sign_in")) == 1


def test_drafts_are_on_the_record_without_their_paths(alice, open_round):
    desk = Desk(alice, open_round)
    desk.type("ON-NY", ("1", "1")).send(draft="")
    desk.send(discard="ON-NY")
    assert logged("save_drafts", "discard_drafts") == [
        ("alice", f"{verb} drafts in ST_20260801") for verb in ("Saved", "Discarded")
    ]


def test_keys_are_stored_hashed_and_can_be_revoked(alice):
    api = Api(alice)
    other = Api(alice)
    assert api.secret not in repr(list(ApiKey.objects.values()))
    assert errors(Api().get("account/")) == (401, [("not_authenticated", None)])
    assert other.delete(f"keys/{other.list('keys/')[1]['id']}/").status_code == 204
    assert errors(api.get("account/")) == (401, [("authentication_failed", None)])
    set_access(actor=build.OPERATOR, user=User.objects.get(username="alice"), is_active=False)
    assert other.get("account/").status_code == 401
