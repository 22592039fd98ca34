"""A site on loopback that is laid out like IESO's public reports, and the reports for it."""

import time
from contextlib import contextmanager, suppress
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

LMP = "DAHourlyIntertieLMP"
ONTARIO = "DAHourlyOntarioZonalPrice"
SCHEDULES = "IntertieScheduleFlow"
HOURS = range(1, 25)


def _document(report, created_at, body):
    header = f"<DocHeader><DocTitle>{report}</DocTitle><CreatedAt>{created_at}</CreatedAt></DocHeader>"
    return f'<Document docID="{report}" xmlns="http://www.ieso.ca/schema">{header}<DocBody>{body}</DocBody></Document>'.encode()


def prices(day, price, *, hours=HOURS, created_at="2026-01-01T13:30:00"):
    hourly = "".join(f"<HourlyLMP><DeliveryHour>{hour}</DeliveryHour><LMP>{price}</LMP></HourlyLMP>" for hour in hours)
    components = f"<Components><LMPComponent>External Congestion Price</LMPComponent>{hourly}</Components>"
    location = f"<IntertieLMPrice><IntertiePLName>NY.ROSETON_NYSI:LMP</IntertiePLName>{components}</IntertieLMPrice>"
    return _document(LMP, created_at, f"<DeliveryDate>{day}</DeliveryDate>{location}")


def ontario_prices(day):
    hourly = "".join(
        f"<HourlyPriceComponents><PricingHour>{hour}</PricingHour><ZonalPrice>30</ZonalPrice></HourlyPriceComponents>"
        for hour in HOURS
    )
    return _document(ONTARIO, "2026-01-01T13:30:00", f"<DeliveryDate>{day}</DeliveryDate>{hourly}")


def schedules(day, export_mw):
    hourly = "".join(
        f"<Schedule><Hour>{hour}</Hour><Import>0</Import><Export>{export_mw}</Export></Schedule>" for hour in HOURS
    )
    zone = f"<IntertieZone><IntertieZoneName>NEW-YORK</IntertieZoneName><Schedules>{hourly}</Schedules></IntertieZone>"
    return _document(SCHEDULES, "2026-01-02T00:30:00", f"<Date>{day}</Date>{zone}")


class Site(ThreadingHTTPServer):
    """Serves `files` and notes each request. If `trouble` is set, it is called with the handler in their place."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/public"
        self.files = {}
        self.answers = []
        self.trouble = None

    def put(self, report, day, data):
        self.files[f"/public/{report}/PUB_{report}_{str(day).replace('-', '')}.xml"] = data

    def put_day(self, day, price=2, export_mw=500):
        self.put(LMP, day, prices(day, price))
        self.put(ONTARIO, day, ontario_prices(day))
        self.put(SCHEDULES, day, schedules(day, export_mw))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        with suppress(OSError):
            if self.server.trouble:
                self.server.trouble(self)
            elif (data := self.server.files.get(self.path)) is None:
                self.answer(404)
            elif self.headers["If-None-Match"] == (etag := f'"{sha256(data).hexdigest()}"'):
                self.answer(304)
            else:
                self.answer(200, data, ETag=etag)

    def answer(self, status, data=b"", **headers):
        self.server.answers.append(status)
        self.send_response(status)
        for name, value in ({"Content-Length": len(data)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(data)

    def drip(self):
        self.answer(200, **{"Content-Length": 10_000})
        for _ in range(10_000):
            self.wfile.write(b" ")
            time.sleep(0.02)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    """Run a site for the block."""
    with Site() as site:
        Thread(target=site.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield site
        finally:
            site.shutdown()
