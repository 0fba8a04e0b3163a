# SPDX-License-Identifier: GPL-3.0-or-later
"""Options for the receiver's settings, made from their declarations."""

from typing import Any

from ...settings import SETTINGS
from . import values


def add_setting(group: Any, name: str, **own: Any) -> None:
    """Adds a setting's option, which is None unless given. `own` goes to `add_argument`.

    max_offset_hz becomes --max-offset HZ, and a flag that is on by default --no-NAME.
    """
    setting = SETTINGS[name]
    option = setting.stem.replace("_", "-")
    derived: dict[str, Any] = {"dest": name, "help": setting.help}
    if setting.kind is bool and "type" not in own:
        derived |= {"action": "store_const", "const": not setting.default}
        if setting.default:
            option, derived["help"] = f"no-{option}", f"do not {setting.help}"
    elif setting.kind is int:
        derived |= {"type": values.integer(int(setting.low), int(setting.high)), "metavar": "N"}
    elif setting.kind is float:
        number = values.number(setting.low, setting.high, setting.unit)
        derived |= {"type": number, "metavar": setting.unit.upper()}
    if setting.kind in (int, float) and setting.default:
        derived["help"] += f" (default {setting.default})"
    group.add_argument(f"--{option}", **derived | own)


def add_settings(group: Any, title: str) -> None:
    """Adds the options of one group of the declarations, such as "Search"."""
    for name, setting in SETTINGS.items():
        if setting.group == title:
            add_setting(group, name)


def given_receiver_settings(args: Any) -> dict[str, Any]:
    """Those that the user gave, but for the two that describe the input."""
    names = SETTINGS.keys() - {"sample_rate", "start_time"}
    return {name: vars(args)[name] for name in names if vars(args).get(name) is not None}
