"""Checks, throughout the tests, that each fragment is called with what its `@needs` declares."""

import inspect
import pkgutil
import sys
from contextlib import contextmanager
from functools import wraps
from importlib import import_module
from itertools import compress

from django.conf import settings
from django.db import connection, transaction

from auctions.models import Round
from auctions.queries.bidders import Bidder
from deposits.fragments import locking
from deposits.models import Participant
from tra_portal.database import locks
from tra_portal.database.needs import Need

EXEMPT_CALLERS = ("tests.",)  # A test may call a fragment to set a scene.
unmet = []  # Kept as well as raised, since a step or a view may swallow the error.
_is_checking = True


class _Held:
    """A lock, noted among the transaction's on-commit hooks. Django drops those just when PostgreSQL drops the lock."""

    def __init__(self, *names):
        self.names = names
        transaction.on_commit(self)

    def __call__(self):
        pass


def modules_in(package):
    """Import and give the modules of that subpackage in each of the portal's apps."""
    for app in settings.PORTAL_APPS:
        for module in pkgutil.walk_packages(import_module(app).__path__, f"{app}."):
            if module.name.startswith(f"{app}.{package}"):
                yield import_module(module.name)


def public_functions(package):
    """Give the public functions that are defined in that subpackage of each app."""
    for module in modules_in(package):
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and not name.startswith("_"):
                yield function


def _held():
    """Give the names of the locks that this transaction holds."""
    return {name for _, hook, _ in connection.run_on_commit if isinstance(hook, _Held) for name in hook.names}


def _is_met(need, arguments):
    """Say whether a need is met. If the fragment is given a round or a participant, it has to be that one's lock."""
    if need == Need.TRANSACTION:
        return connection.in_atomic_block
    held = _held()
    if need in (Need.BOOKS, Need.CALENDAR):
        return need.name.lower() in held
    model, prefix = {
        Need.SHARED_ROUND: (Round, "shared round:"),
        Need.ROUND: (Round, "round:"),
        Need.PARTICIPANT: (Participant, "participant:"),
    }[need]
    bidders = [argument for argument in arguments if isinstance(argument, Bidder)]
    arguments = [*arguments, *(part for bidder in bidders for part in (bidder.round, bidder.participant))]
    wanted = {f"{prefix}{argument.pk}" for argument in arguments if isinstance(argument, model)}
    return wanted <= held and any(name.startswith(prefix) for name in held)


def _checked(fragment):
    """Wrap a fragment so that it fails when a need is not met."""

    @wraps(fragment)
    def call(*arguments, **named):
        caller = sys._getframe(1)
        is_exempt = caller.f_globals["__name__"].startswith(EXEMPT_CALLERS)
        for need in fragment.needs if _is_checking and not is_exempt else ():
            if not _is_met(need, [*arguments, *named.values()]):
                unmet.append(f"{caller.f_code.co_name} called {fragment.__name__} without {need}.")
                raise AssertionError(unmet[-1])
        return fragment(*arguments, **named)

    return call


def _noting(take, names_of):
    """Wrap a function that takes locks so that it notes them, under the names that `names_of` gives."""

    @wraps(take)
    def call(*arguments, **named):
        taken = take(*arguments, **named)
        _Held(*names_of(taken, *arguments, **named))
        return taken

    return call


def watch_fragments():
    """Put a checked version in place of each fragment, and a noting one of each lock, wherever it was imported."""
    for package in ("actions", "steps", "admin", "api", "views"):
        list(modules_in(package))
    replacements = {fragment: _checked(fragment) for fragment in public_functions("fragments")}
    replacements[locks.hold] = _noting(
        locks.hold, lambda _, name, shared=False: [f"shared {name}", *([] if shared else [name])]
    )
    replacements[locks.hold_if_free] = _noting(
        locks.hold_if_free, lambda taken, names, shared=False: [f"shared {name}" for name in compress(names, taken)]
    )
    for take, names_of in {
        locking.lock_participants_if_free: lambda taken, *_: [f"participant:{participant.pk}" for participant in taken],
        locking.lock_participant: lambda participant, *_: [f"participant:{participant.pk}"],
        locking.lock_participants: lambda ids, *_: [f"participant:{pk}" for pk in ids],
    }.items():
        replacements[take] = _noting(replacements[take], names_of)
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in (*settings.PORTAL_APPS, "tests"):
            for attribute, value in list(vars(module).items()):
                if inspect.isfunction(value) and value in replacements:
                    setattr(module, attribute, replacements[value])


@contextmanager
def unchecked():
    """Turn the checks off, for a control that takes a lock away on purpose."""
    global _is_checking
    _is_checking = False
    try:
        yield
    finally:
        _is_checking = True
