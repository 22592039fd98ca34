"""The rules for base quantities, upper limits and proposed offers, and for a valid window."""

from decimal import Decimal
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.rules.feasibility import Limit, PathLimits, Reduction, auction_rooms, propose
from auctions.rules.quantities import Rating, moved_upper_limit, published_mw
from auctions.rules.timeline import split_offer
from auctions.rules.validity import why_invalid
from tests.support.build import cents, day, est
from tra_portal.rules.market_time import BusinessCalendar, months_from
from tra_portal.rules.periods import Period

NOVEMBER = day("2025-11-01")
YEAR = months_from(day("2025-10-01"), day("2026-09-01"))
ALWAYS = Period(est("2020-01-01"), est("2040-01-01"))


def proposal(path_limits, kind="ST", outstanding=(), overrides=()):
    rooms = auction_rooms(path_limits, kind, [NOVEMBER] if kind == "ST" else YEAR, dict(outstanding), {})
    return propose(path_limits.ratings, dict(overrides), rooms)


@pytest.mark.parametrize(
    ("rating", "base"), [((1500, 1600), 376), ((1700, 1600, 100), 376), ((24, 24), 8), ((23, 23), 4)]
)
def test_the_base_quantity(rating, base):
    assert Rating(*rating).base_mw == base


def move(mw, balance, *, is_above=True, atc=2000):
    band = {"dead_band_cents": (cents(-1000), cents(1000)), "is_above_threshold": is_above, "lower_atc_mw": atc}
    return moved_upper_limit(Decimal(mw), balance_cents=cents(balance), **band)[0]


def test_the_workbooks_three_upper_limits():
    assert move(1000, 7000 - 10_000, is_above=False) == 960
    assert move(1000, 100_000 - 80_000) == 1040
    assert move(1000, 100_000 - 80_000, is_above=False) == 1000


def test_the_dead_band_includes_its_ends_and_the_atc_caps_a_rise():
    assert [move(1000, balance) for balance in (-1000, 1000)] == [1000, 1000]
    assert move(1000, 5000, atc=1010) == 1010


def test_the_upper_limit_is_carried_unrounded():
    limits = accumulate(range(8), lambda mw, _: move(mw, 5000), initial=Decimal("5.3"))
    assert [published_mw(mw) for mw in limits] == [5, 6, 6, 6, 6, 6, 7, 7, 7]


def test_iesos_man_on_for_november_2025():
    path_limits = PathLimits({"MAN-ON": Rating(75, 75)}, {"MAN-ON": [(NOVEMBER, Decimal("5.512"))]})
    assert proposal(path_limits, outstanding={("MAN-ON", NOVEMBER, "LT"): 5}) == {
        "MAN-ON": (1, "Financial upper limit: 6 MW in Nov 2025, less 5 MW outstanding")
    }
    assert proposal(path_limits, outstanding={("MAN-ON", NOVEMBER, "LT"): 9})["MAN-ON"][0] == 0


def test_the_workbooks_800_mw():
    path_limits = PathLimits({"MICH-ON": Rating(3200, 3200)}, {})
    assert proposal(path_limits, "LT") == {"MICH-ON": (200, "25% of the base of 800 MW")}
    assert split_offer(200, (25, 75)) == [50, 150]
    held = {("MICH-ON", NOVEMBER, "LT"): 650, ("MICH-ON", NOVEMBER, "ST"): 100}
    assert proposal(path_limits, "LT", held)["MICH-ON"] == (
        150,
        "Base quantity: 800 MW in Nov 2025, less 650 MW outstanding",
    )


@pytest.mark.parametrize(
    ("periods", "is_outage", "short_term", "long_term"),
    [
        ([("11-03 00:00", "11-05 12:00")], True, 1600, 100),
        ([("11-03 00:00", "11-05 12:01")], True, 40, 100),
        ([("11-03 00:00", "11-05 00:00"), ("11-05 00:00", "11-07 00:00")], True, 40, 100),
        ([("10-02 00:00", "11-01 00:00")], True, 1600, 100),
        ([("10-02 00:00", "11-01 00:01")], True, 40, 40),
        ([("11-03 00:00", "11-03 01:00")], False, 40, 40),
    ],
)
def test_which_outages_count(periods, is_outage, short_term, long_term):
    reductions = [Reduction("A", is_outage, Period(est(f"2025-{a}"), est(f"2025-{b}")), 40, "x") for a, b in periods]
    path_limits = PathLimits({"A": Rating(1600, 1600)}, {}, reductions)
    assert proposal(path_limits)["A"][0] == short_term
    assert proposal(path_limits, "LT")["A"][0] == long_term


def test_a_shared_limit_is_divided_and_opposite_directions_do_not_net():
    limit = Limit("Interface", {"ON-MICH": Decimal("0.25"), "ON-NY": Decimal("0.75")}, 500)
    path_limits = PathLimits(
        dict.fromkeys(["ON-MICH", "ON-NY", "NY-ON"], Rating(1000, 1000)), {}, shared=[(limit, ALWAYS)]
    )
    proposed = proposal(path_limits, outstanding={("NY-ON", NOVEMBER, "LT"): 300})
    assert proposed["ON-MICH"] == (500, "Interface: 500 MW in Nov 2025")
    assert proposed["NY-ON"][0] == 700
    assert proposal(path_limits, overrides={"ON-NY": 400})["ON-MICH"][0] == 800


PATHS = st.sampled_from("ABC")


@given(
    st.fixed_dictionaries(dict.fromkeys("ABC", st.integers(0, 500))),
    st.lists(st.tuples(st.dictionaries(PATHS, st.integers(1, 300), min_size=1), st.integers(0, 600)), max_size=3),
    st.dictionaries(PATHS, st.integers(0, 400)),
)
def test_a_proposal_fits_every_limit_and_no_path_could_have_one_mw_more(atc, shared, held):
    limits = [Limit("L", {path: Decimal(w) / 100 for path, w in weights.items()}, mw) for weights, mw in shared]
    path_limits = PathLimits(
        {path: Rating(mw, mw) for path, mw in atc.items()}, {}, shared=[(limit, ALWAYS) for limit in limits]
    )
    offers = {
        path: mw
        for path, (mw, _) in proposal(path_limits, "ST", {(p, NOVEMBER, "LT"): mw for p, mw in held.items()}).items()
    }

    def fits(offers):
        return all(
            sum(w * offers[p] for p, w in weights.items())
            <= max(0, most - sum(w * held.get(p, 0) for p, w in weights.items()))
            for weights, most in [
                *(({p: 1}, mw) for p, mw in atc.items()),
                *((limit.weights, limit.mw) for limit in limits),
            ]
        )

    assert min(offers.values()) >= 0
    assert fits(offers)
    assert not any(fits(offers | {path: mw + 1}) for path, mw in offers.items())


@pytest.mark.parametrize(
    ("stops", "is_valid"),
    [
        ([("10 09:00", "10 17:00")], True),
        ([("10 09:00", "13 09:01")], False),
        ([("10 17:00", "13 09:00"), ("13 09:00", "13 15:00")], True),
        ([("10 09:00", "10 14:00"), ("10 12:00", "10 15:00"), ("13 09:00", "13 11:00")], True),
        ([("13 14:59", "13 15:01")], False),
        ([("13 17:00", "13 18:00")], True),
    ],
)
def test_a_window_needs_eight_business_hours_and_its_last_two(stops, is_valid):
    window = Period(est("2026-07-10 09:00"), est("2026-07-13 17:00"))  # Over a weekend.
    periods = [Period(est(f"2026-07-{start}"), est(f"2026-07-{end}")) for start, end in stops]
    assert (why_invalid(window, periods, BusinessCalendar(frozenset())) == "") == is_valid
