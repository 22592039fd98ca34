from django.db import transaction

from tra_portal.database.triggers import describe_faults, trigger_faults
from tra_portal.fragments.alerts import close_alerts, raise_alert


@transaction.atomic
def watch_the_triggers() -> None:
    """Keep an alert open while any trigger is missing, changed or switched off."""
    if faults := trigger_faults():
        raise_alert(key="triggers", subject="The market's history is not protected", detail=describe_faults(faults))
    else:
        close_alerts("triggers")
