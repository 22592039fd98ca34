import json
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

from tra_portal.rules.refusals import quoted

MAX_DEPTH = 10


class ExactJSONParser(JSONParser):
    """Reads a JSON object so that no number passes through a float.

    NaN and Infinity arrive as text, for the field that holds them to refuse.
    """

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        try:
            data = json.loads(
                stream.read(), parse_float=Decimal, parse_constant=str, object_pairs_hook=_object_with_unique_keys
            )
        except (json.JSONDecodeError, UnicodeDecodeError) as fault:
            raise ParseError(f"The body is not valid JSON: {fault}.") from fault
        except (ValueError, ArithmeticError) as fault:
            raise ParseError("The body holds a number that is too large to read.") from fault
        except RecursionError as fault:
            raise _too_deep() from fault
        if not isinstance(data, dict):
            raise ParseError("The body must be a JSON object.")
        _check_depth(data)
        return data


def _object_with_unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make a dict of a JSON object's pairs, or refuse one that has a key twice."""
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ParseError(f"An object has the key {quoted(key)} twice.")
    return members


def _check_depth(data: object) -> None:
    """Refuse a body that is nested more than MAX_DEPTH levels deep."""
    level: list[Any] = [data]
    for _ in range(MAX_DEPTH):
        children = (item.values() if type(item) is dict else item for item in level)
        level = [child for siblings in children for child in siblings if type(child) in (dict, list)]
        if not level:
            return
    raise _too_deep()


def _too_deep() -> ParseError:
    return ParseError(f"The body is nested more than {MAX_DEPTH} levels deep.")
