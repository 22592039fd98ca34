"""What Prometheus is told. Every figure is the whole market's, whichever web process is asked."""

from collections.abc import Iterator
from importlib import import_module
from itertools import accumulate

from django.conf import settings
from django.utils.module_loading import module_has_submodule
from prometheus_client import Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

from tra_portal import clock
from tra_portal.models import Pulse, StepFailure
from tra_portal.monitoring import timings
from tra_portal.queries import open_alerts
from tra_portal.scheduling import schedule


class _Market(Collector):
    """Collects the market's metrics: timings, backlogs, pulses, failing steps and open alerts."""

    def collect(self) -> Iterator[Metric]:
        yield from _timing_metrics()
        yield from _backlog_metrics()
        silence = GaugeMetricFamily("tra_silence_seconds", "Since a part last showed it was running.", labels=["part"])
        pulses = list(Pulse.objects.order_by("part"))
        real_now = clock.real_now()
        for pulse in pulses:
            silence.add_metric([pulse.part], (real_now - pulse.real_at).total_seconds())
        yield silence
        yield GaugeMetricFamily(
            "tra_failing_steps", "Steps that failed and await a retry.", StepFailure.objects.count()
        )
        yield GaugeMetricFamily("tra_open_alerts", "Alerts that need an operator.", open_alerts().count())
        for app in settings.PORTAL_APPS:
            if module_has_submodule(import_module(app), "gauges"):
                yield from import_module(f"{app}.gauges").collect()


def exposition() -> bytes:
    """Give every metric, in Prometheus's text format."""
    return generate_latest(_Market())


def _timing_metrics() -> Iterator[Metric]:
    """Yield whether Redis answers, and the histograms of how long bids and other requests took."""
    histograms = timings.histograms()
    yield GaugeMetricFamily("tra_redis_up", "Whether Redis answers.", int(histograms is not None))
    families = {
        "bid": HistogramMetricFamily("tra_bid_seconds", "To answer a bid or a withdrawal.", labels=["status"]),
        "other": HistogramMetricFamily("tra_request_seconds", "To answer any other request.", labels=["status"]),
    }
    bounds = [*(str(float(bound)) for bound in timings.BOUNDS), "+Inf"]
    # A series that first appeared with its first event would show no rise, and so raise no alarm.
    empty = {(kind, f"{digit}xx"): timings.Histogram() for kind in families for digit in "2345"}
    series = {} if histograms is None else empty | histograms
    for (kind, status), histogram in series.items():
        buckets = list(zip(bounds, accumulate(histogram.counts), strict=True))
        families[kind].add_metric([status], buckets, histogram.seconds)
    yield from families.values()


def _backlog_metrics() -> Iterator[Metric]:
    """Yield how far each queue is behind, and how many of its steps are overdue."""
    lag = GaugeMetricFamily("tra_sweep_lag_seconds", "How long the oldest due step has waited.", labels=["queue"])
    overdue = GaugeMetricFamily("tra_overdue_steps", "Steps that fell due over a minute ago.", labels=["queue"])
    for queue in map(schedule.Queue, settings.CELERY_BEAT_SCHEDULE):
        backlog = schedule.backlog(queue)
        lag.add_metric([queue], backlog.lag.total_seconds())
        overdue.add_metric([queue], backlog.overdue_count)
    yield from (lag, overdue)
