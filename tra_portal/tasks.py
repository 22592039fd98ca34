from django.db import close_old_connections

from tra_portal import schedule
from tra_portal.celery import app


@app.task
def sweep(queue: str) -> None:
    close_old_connections()
    schedule.run_due(schedule.Queue(queue))
