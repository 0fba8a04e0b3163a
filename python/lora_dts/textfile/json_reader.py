# SPDX-License-Identifier: GPL-3.0-or-later
"""JSON within the nesting limit, with no key given twice."""

import json
from typing import Any

from ..errors import InputError
from .decoding import MAX_BYTES, FilePath, read_text
from .messages import MAX_DEPTH, excerpt, too_deep

# Far more than any file of elements or of SigMF within its size limit has, and quick to count.
MAX_CONTAINERS = 1_000_000
MAX_VALUES = 5_000_000


def load_json(path: FilePath, max_bytes: int = MAX_BYTES) -> Any:
    return parse_json(read_text(path, max_bytes), str(path))


def parse_json(text: str, name: str) -> Any:
    """JSON with no key given twice and at most MAX_DEPTH levels. `name` is for messages."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(f"{name}: the key {excerpt(key)} is given twice")
                seen.add(key)
        return mapping

    if text.count("{") + text.count("[") > MAX_CONTAINERS:
        raise InputError(f"{name} has more than the limit of {MAX_CONTAINERS} objects and lists")
    if text.count(",") > MAX_VALUES:
        raise InputError(f"{name} has more than the limit of {MAX_VALUES} values")
    try:
        document = json.loads(text, object_pairs_hook=unique)
    except RecursionError:
        raise too_deep(name) from None
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name}: a number has too many digits") from None
    level = [document]
    for _ in range(MAX_DEPTH):
        parents = (x.values() if isinstance(x, dict) else x for x in level if _nests(x))
        level = [child for parent in parents for child in parent if _nests(child)]
    if level:
        raise too_deep(name)
    return document


def _nests(value: object) -> bool:
    return isinstance(value, (dict, list))
