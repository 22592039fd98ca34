"""Each quick path against the plain one that it stands in for."""

import json
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from tra_portal.rules.money import MAX_DIGITS, decimal_string, parse_cents, parse_whole
from tra_portal.rules.signatures import canonical

signable = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**63 - 1) | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(st.characters(codec="ascii")), inner),
    max_leaves=10,
)


@given(signable)
def test_canonical_json_is_the_standard_librarys(content):
    assert canonical(content) == json.dumps(content, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


@given(st.integers(1 - 10 ** (MAX_DIGITS + 2), 10 ** (MAX_DIGITS + 2) - 1))
def test_cents_are_written_and_read_as_decimals_are(cents):
    amount = Decimal(cents).scaleb(-2)
    assert decimal_string(cents) == f"{amount:f}"
    assert parse_cents(decimal_string(cents)) == parse_cents(amount) == cents


@given(st.integers(1 - 10**MAX_DIGITS, 10**MAX_DIGITS - 1))
def test_a_whole_number_reads_the_same_as_its_text(number):
    assert parse_whole(number) == parse_whole(str(number)) == number
