from typing import Any

from django.http import HttpRequest

from tra_portal import clock


def market_time(request: HttpRequest) -> dict[str, Any]:
    """Give every template the market's current time, as `now`."""
    return {"now": clock.now()}
