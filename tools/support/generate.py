# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes what follows from the receiver's declared settings and from the list of satellites:
the descriptions of the Receiver, the Frame Detector and the Scanner for Companion, the other
blocks' lists of satellites, and a table in the manual."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from gnuradio.lora_dts import core
from gnuradio.lora_dts.satellites import shipped_satellites
from gnuradio.lora_dts.scan.settings import DEFAULTS as SCAN_DEFAULTS
from gnuradio.lora_dts.setters import FIXED_ONCE_MADE
from gnuradio.lora_dts.settings import SETTINGS, Setting
from gnuradio.lora_dts.units import format_number

ROOT = Path(__file__).resolve().parents[2]
# What only a dialog needs: drop-downs, when a field is hidden, and the Documentation tab.
DIALOGS = yaml.safe_load(Path(__file__).with_name("dialogs.yml").read_text())
HEADING = """\
# SPDX-License-Identifier: GPL-3.0-or-later
# Written by tools/generate, from lib/settings/setting_table.cc and tools/support/dialogs.yml.
"""
SATELLITE = "satellite_file if satellite == 'from-file' else satellite"


def literal(value: Any) -> str:
    return format(value, "g").replace("+0", "") if isinstance(value, float) else repr(value)


def field(setting: Setting, of_receiver: bool) -> dict[str, Any]:
    """Only the Receiver has a satellite or an estimator that can hide a field."""
    own = dict(DIALOGS["fields"].get(setting.name, {}))
    made: dict[str, Any] = {"id": setting.name, "label": setting.label}
    made["label"] += f" ({setting.unit})" if setting.unit else ""
    if setting.group:
        made["category"] = setting.group
    kinds: dict[Any, str] = {bool: "bool", int: "int", float: "real"}
    made["dtype"] = "raw" if setting.unset else kinds.get(setting.kind, "raw")
    made["default"] = literal(setting.default)
    choices = own.pop("choices", {})
    if setting.name == "estimator":
        choices = {repr(n): n.capitalize().replace("-", " ") for n in core.estimator_names}
    elif setting.unset and not choices:
        choices = {"None": setting.unset}
    elif setting.kind is bool and not choices:
        choices = {"True": "Yes", "False": "No"}
    if choices:
        made |= {"options": list(choices), "option_labels": list(choices.values())}

    hidden = ["satellite"] * (own.pop("from_satellite", False) and of_receiver)
    hidden += ["estimator != 'tracking'"] * (own.pop("tracking_only", False) and of_receiver)
    hidden += [own.pop("hidden")] if "hidden" in own else []
    own.pop("check", None)
    minor = own.pop("minor", f"{setting.name} == {made['default']}")
    hide = f"'part' if {minor} else 'none'" if minor else "'none'"
    if hidden:
        hide = f"'all' if {' or '.join(hidden)} else {hide}"
    return made | ({"hide": f"${{ {hide} }}"} if hidden or minor else {}) | own


def check(setting: Setting) -> str | None:
    if rule := DIALOGS["fields"].get(setting.name, {}).get("check"):
        return f"${{ {rule} }}"
    if setting.low == setting.high:
        return None
    unset = f"{setting.name} is None or " * bool(setting.unset)
    span = " to ".join(
        format_number(limit, setting.unit) if setting.unit == "Hz" else literal(limit)
        for limit in (setting.low, setting.high)
    )
    rule = f"{unset}{literal(setting.low)} <= {setting.name} <= {literal(setting.high)}"
    return f"${{ {rule}  # {setting.label} is {span} }}"


def satellite_fields() -> list[dict[str, Any]]:
    names, labels = ["", "from-file"], ["None", "From a file"]
    for satellite in shipped_satellites():
        link = satellite.downlink()
        facts = [format_number(link.freq_hz, "Hz"), f"SF{link.sf}", format_number(link.bw_hz, "Hz")]
        names.append(satellite.name.lower().replace(" ", "-"))
        labels.append(f"{satellite.name}: {', '.join(facts)}")
    choice, path = DIALOGS["satellite"]
    return [choice | {"options": names, "option_labels": labels}, path]


def keywords_of(names: Iterable[str]) -> str:
    """A template for a dictionary of the settings that can change while the graph runs."""
    entries = [f"    '{name}': ${{{name}}},\n" for name in names if name not in FIXED_ONCE_MADE]
    return "{\n" + "".join(entries) + "}"


def block_file(
    name: str,
    fields: list[dict[str, Any]],
    asserts: list[str | None],
    keywords: str,
    notes: list[str],
    explained: list[Setting],
) -> str:
    """`asserts` and `notes` follow the block's own. Its documentation ends with `explained`."""
    own = DIALOGS[name]
    fixed = "${sample_rate}, start_time=companion.unix_time(${start_time})"
    helps = "\n".join(f"{each.label}: {each.help}." for each in explained)
    block = {
        "id": f"lora_dts_{name}",
        "label": own["label"],
        "category": own["category"],
        "flags": ["python"],
        "parameters": fields,
        "inputs": [{"domain": "stream", "dtype": "complex"}],
        "outputs": own.get("outputs", DIALOGS["receiver"]["outputs"]),
        "asserts": [*own.get("asserts", []), *filter(None, asserts)],
        "templates": {
            "imports": "from gnuradio import lora_dts\nfrom gnuradio.lora_dts import companion",
            "make": f"lora_dts.{name}({fixed}, **{keywords})",
            "callbacks": [f"self.${{id}}.configure(**{keywords})"],
        },
        "documentation": "\n\n".join([*own["documentation"], *notes, helps]),
        "file_format": 1,
    }
    return HEADING + yaml.dump(block, Dumper=Dumper, sort_keys=False, width=98)


def description(name: str) -> str:
    whole = name == "receiver"
    own = DIALOGS[name]
    settings = [each for each in SETTINGS.values() if whole or each.detector]
    fields = [field(each, whole) | own.get("fields", {}).get(each.name, {}) for each in settings]
    fields[1:1] = satellite_fields() if whole else []
    bw_hz = f"(companion.downlink({SATELLITE}).bw_hz if satellite else bw_hz)" if whole else "bw_hz"
    fits = f"sample_rate >= {bw_hz} + 2 * abs(offset_hz)"
    why = "Sample Rate must hold the channel: its bandwidth plus twice its offset"

    keywords = keywords_of(each.name for each in settings)
    if whole:
        satellite = SATELLITE.replace("satellite ==", "satellite() ==")
        keywords = f"companion.receiver_settings(\n    ${{{satellite}}}, {keywords})"
    asserts = [*map(check, settings[1:]), f"${{ {fits}  # {why} }}"]
    return block_file(name, fields, asserts, keywords, DIALOGS["documentation"], settings)


def scanner_description() -> str:
    """It has fields of its own, and those of the Receiver that say how a frame is read."""
    own = DIALOGS["scanner"]
    shared = [SETTINGS[name] for name in SCAN_DEFAULTS if name not in own["fields"]]
    fields = {each.name: field(each, False) for each in shared}
    fields |= {name: {"id": name} | made for name, made in own["fields"].items()}
    ordered = [fields[name] for name in SCAN_DEFAULTS]
    asserts = list(map(check, shared))
    return block_file("scanner", ordered, asserts, keywords_of(SCAN_DEFAULTS), [], shared)


class Dumper(yaml.SafeDumper):
    """Writes lists of words on one line, and text of several lines as a block."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


Dumper.add_representer(
    str,
    lambda dumper, text: dumper.represent_scalar(
        "tag:yaml.org,2002:str", text, "|" if "\n" in text else None
    ),
)
Dumper.add_representer(
    list,
    lambda dumper, items: dumper.represent_sequence(
        "tag:yaml.org,2002:seq", items, all(isinstance(i, str) and "$" not in i for i in items)
    ),
)


def with_table(page: str) -> str:
    rows = ["| Field | Keyword | Default | Meaning |", "|---|---|---|---|"]
    for each in list(SETTINGS.values())[1:]:
        meaning = each.help[0].upper() + each.help[1:]
        rows.append(f"| {each.label} | `{each.name}` | `{literal(each.default)}` | {meaning} |")
    table = "\n".join(rows) + "\n"
    return re.sub(
        r"(?<=<!-- tools/generate writes this table -->\n)(\|.*\n)*", lambda _: table, page
    )


def with_satellites(description: str) -> str:
    """A description that is kept by hand, with today's satellites in its drop-down."""
    choice = satellite_fields()[0]
    lists = {key: choice[key] for key in ("options", "option_labels")}
    text = textwrap.indent(yaml.dump(lists, Dumper=Dumper, sort_keys=False, width=78), "  ")
    return re.sub(
        r"(?s)(?<=  # tools/generate writes these two lists\n).*?(?=  hide:)",
        lambda _: text,
        description,
    )


def files() -> dict[Path, str]:
    page = ROOT / "docs/blocks.md"
    made = {
        ROOT / f"grc/lora_dts_{n}.block.yml": description(n) for n in ("receiver", "frame_detector")
    }
    made[ROOT / "grc/lora_dts_scanner.block.yml"] = scanner_description()
    for name in ("transmitter", "doppler_channel"):
        path = ROOT / f"grc/lora_dts_{name}.block.yml"
        made[path] = with_satellites(path.read_text())
    return made | {page: with_table(page.read_text())}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text)
