"""Refuses to run a market whose history could be changed."""

from tra_portal.actions.alerts import close_alerts, raise_alert
from tra_portal.database.triggers import trigger_faults
from tra_portal.runner.data_dir import cannot_run

_REMEDY = "Run `tra-portal pgtrigger install`, and then `tra-portal check_books`."


def refuse_faulty_triggers() -> None:
    """Refuse to start if any trigger is missing, changed or switched off."""
    if faults := trigger_faults():
        raise cannot_run(f"The market's history is not protected. {_summary(faults)} {_REMEDY}")


def watch_the_triggers() -> None:
    """Keep an alert open while any trigger is missing, changed or switched off."""
    if faults := trigger_faults():
        detail = f"{_summary(faults)} {_REMEDY}"
        raise_alert(key="triggers", subject="The market's history is not protected", detail=detail)
    else:
        close_alerts("triggers")


def _summary(faults: list[str]) -> str:
    return faults[0] if len(faults) == 1 else f"{faults[0]} There are {len(faults) - 1} more such faults."
