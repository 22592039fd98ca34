"""What Prometheus is told of market data. The portal finds `collect` by name."""

from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily, Metric

from settlement.queries.market_data import failing_fetches, late_days


def collect() -> Iterator[Metric]:
    """Yield how many days' data is late, and how many reports are failing to be fetched."""
    yield GaugeMetricFamily("tra_late_data_days", "Days that lack data since their next morning.", late_days().count())
    yield GaugeMetricFamily("tra_failing_fetches", "Reports whose last fetch failed.", failing_fetches().count())
