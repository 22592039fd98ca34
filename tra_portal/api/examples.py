"""Sample bodies for the API's reference, by schema component. A test checks each against its component."""

from typing import Any

_LAMINATIONS = [{"price": "3500.00", "quantity": 30}, {"price": "2800.50", "quantity": 60}]
_RECEIPT = {
    "format": "tra-receipt-1",
    "id": "7f1d0c52-3b8e-4c55-9f0a-2d6b1e9c4a10",
    "kind": "bid",
    "participant": "ALDER",
    "round": 6,
    "path": "ON-NY",
    "received_at": "2026-12-08T10:15:02.120000-05:00",
    "laminations": _LAMINATIONS,
    "exposure": "168030.00",
    "entered_by": "alder",
    "is_by_operator": False,
    "note": "",
    "salt": "9c1e4b7a0d3f46e2b8a5c7d9e1f30246",
    "key_id": "3fa85c1d9e7b2046",
    "signature": "5d0c" * 32,
}
_WARNING = {"code": "price_out_of_line", "detail": "ON-NY: $3,500.00 ($4.70/MWh) is 9 times ...", "attr": "ON-NY"}
_EVENT = {
    "id": 412,
    "kind": "result",
    "at": "2026-12-09T17:00:01-05:00",
    "subject": "Results of ST_20270101",
    "text": "Its page says what each of your bids won, and why.",
    "data": {"round": 6},
}

EXAMPLES: dict[str, Any] = {
    "BidRequest": {"laminations": _LAMINATIONS},
    "PortfolioRequest": {"bids": [{"path": "ON-NY", "laminations": _LAMINATIONS}]},
    "Receipt": _RECEIPT,
    "Submitted": _RECEIPT | {"warnings": [_WARNING]},
    "Submission": {
        "results": [_RECEIPT],
        "next": None,
        "remaining_limit": "831970.00",
        "warnings": [],
        "version": "5c1e",
    },
    "Award": {
        "path": "ON-NY",
        "mw": 30,
        "price": "3100.00",
        "amount": "93000.00",
        "receipt": _RECEIPT["id"],
        "explanation": "Your 30 MW at $3,500.00 won in full.",
        "outcome": "part",
        "asked_mw": 60,
        "your_price": "2800.00",
        "missed_by": "300.00",
        "status": "unpaid",
    },
    "Events": {"results": [_EVENT], "next": None, "cursor": "37"},
    "Refusal": {
        "type": "validation_error",
        "errors": [{"code": "invalid_price", "detail": "The price must be above zero.", "attr": "laminations.0.price"}],
    },
    "OwnLimitRequest": {"own_limit": "250000.00"},
    "DeclarationRequest": {"kind": "cash", "amount": "100000.00", "excess": "carry_forward", "reference": "Wire 88"},
    "ApplicationRequest": {
        "assignee": "BIRCH",
        "auction": "LT_20270101",
        "path": "ON-NY",
        "mw": 5,
        "months": ["2027-03"],
    },
    "PaymentRequest": {"participant": "BIRCH", "amount": "93000.00", "received_date": "2026-12-22", "reference": "W91"},
    "YearRequest": {"year": 2029},
    "ScheduleRequest": {"kind": "ST", "start_date": "2029-08-01", "opens_date": "2029-07-10"},
    "CapabilityRequest": {"summer_mw": 1600, "summer_margin_mw": 100, "winter_mw": 1700, "winter_margin_mw": 100},
    "SharedLimitRequest": {"name": "West", "weights": {"ON-MICH": "0.25", "ON-NY": "0.75"}, "limit_mw": 600},
    "ExtensionRequest": {"closes_at": "2026-12-09T19:00:00-05:00", "reason": "A network fault"},
}


def add_examples(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """Put each sample body on its component of the schema. drf-spectacular calls this as a postprocessing hook."""
    for name, example in EXAMPLES.items():
        result["components"]["schemas"][name]["example"] = example
    return result
