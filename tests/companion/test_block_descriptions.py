# SPDX-License-Identifier: GPL-3.0-or-later
"""Each file in grc/ against the block that it makes."""

import inspect
import re
import runpy
from pathlib import Path
from unittest import mock

import pmt
import pytest
import yaml
from gnuradio import gr, lora_dts
from gnuradio.lora_dts import companion, core
from gnuradio.lora_dts.satellites import find_satellite, shipped_satellites
from gnuradio.lora_dts.units import format_number

DESCRIPTIONS = {
    path.name.removeprefix("lora_dts_").removesuffix(".block.yml"): yaml.safe_load(path.read_text())
    for path in sorted(Path(__file__).parents[2].glob("grc/*.block.yml"))
}
# The plots need Qt, and are run in the examples. The correction is a choice of four blocks, and the
# crowd has tests of its own.
PLAIN = sorted(
    DESCRIPTIONS.keys()
    - {"doppler_plot", "delivery_plot", "pass_position", "doppler_correction", "crowd_source"}
)

FRAME = {
    "sf": 9,
    "bw_hz": 62.5e3,
    "cr": "4/7",
    "crc": False,
    "ldro": True,
    "sync_word": 0x34,
    "preamble": 10,
    "invert_iq": True,
    "sx127x_sf6": True,
    "downchirps": 3,
}
SENDING = {**FRAME, "implicit_header": True, "textbook": True}
BURST = {"sample_rate": 1e6, "offset_hz": 1e3, "amplitude": 0.5, "gap_s": 0.1, "continuous": True}
LISTENING = {
    **FRAME,
    "sample_rate": 1e6,
    "freq_hz": 437e6,
    "offset_hz": 1e3,
    "estimator": "linear",
    "implicit_bytes": 12,
    "midamble_interval": 5,
    "max_offset_hz": 9e3,
    "max_rate_hz_s": 90,
    "start_time": 2e9,
}
# For each block, a value for every keyword of its constructor. None is a default.
SETTINGS = {
    "decoder": {"max_wrong_chance": 0.01},
    "demodulator": {},
    "doppler_channel": {
        "sample_rate": 1e6,
        "freq_hz": 437e6,
        "start_s": -9,
        "stretch": False,
        "clock_ppm": 3,
        "offset_hz": 1e3,
        "path_loss": False,
        "snr_db": -4,
        "bw_hz": 62.5e3,
        "seed": 5,
        "signal_power": 0.25,
        "carrier_shift": False,
        "extra_shift_hz": 70,
        "drift_hz_s": 8,
        "precompensate": True,
    },
    "doppler_compensator": {"estimator": "linear", "fft_padding": 4},
    "encoder": SENDING,
    "frame_detector": LISTENING,
    "frame_printer": {"style": "json", "bad_crc": False, "path": "frames.jsonl"},
    "midamble_inserter": {"interval": 5},
    "modulator": BURST,
    "radio_monitor": {"sample_rate": 1e6, "start_time": 2e9, "duration_s": 30, "timestamps": False},
    "receiver": {
        **LISTENING,
        "fft_padding": 4,
        "cancel": False,
        "cancel_delay_s": 3,
        "live": True,
        "max_wrong_chance": 0.01,
    },
    "recording_source": {
        "path": "a.raw",
        "swap_iq": True,
        "sample_format": "cs8",
        "sample_rate": 1e6,
        "start_time": "2e9",
    },
    "satellite_receiver": {
        "sample_rate": 2e6,
        "center_hz": 437e6,
        "satellites": "norbi, fees",
        "elements": str(Path(__file__).parents[1] / "orbits" / "samples" / "two.tle"),
        "station": "JO32eu",
        "start_time": 2e9,
    },
    "scanner": {
        **{
            k: v
            for k, v in LISTENING.items()
            if k not in ("freq_hz", "offset_hz", "max_offset_hz", "estimator")
        },
        "center_hz": 437e6,
        "low_hz": -2e3,
        "high_hz": 9e3,
        "channel_hz": 1e3,
        "threads": 2,
        "cancel": False,
        "cancel_delay_s": 3,
        "live": True,
        "max_wrong_chance": 0.01,
    },
    "transmitter": {**SENDING, **BURST, "midamble_interval": 5, "freq_hz": 437e6},
}
# Keywords that a drop-down chooses between, which tests of their own cover.
CHOSEN = {"doppler_channel": {"trajectory", "esn0_db", "sf"}}
FIXED_ONCE_MADE = {"sample_rate", "continuous", "start_time", "seed", "duration_s"}


def home_of(name):
    return lora_dts if hasattr(lora_dts, name) else companion


def keywords_of(function):
    """pybind11 has its signatures only in the docstring."""
    try:
        parameters = inspect.signature(function).parameters.values()
        return [p.name for p in parameters if p.kind != p.VAR_KEYWORD]
    except ValueError:
        text = function.__init__.__doc__ if isinstance(function, type) else function.__doc__
        return re.findall(r", (\w+): ", text.splitlines()[0])


def constructor_keywords(name):
    keywords = set(keywords_of(getattr(home_of(name), name)))
    if name == "encoder":
        keywords |= core.FrameFormat().keywords().keys() - {"midamble_interval"}
    if name == "frame_detector":
        keywords |= set(keywords_of(core.detector_settings))
    return keywords


def parameters(name):
    return {each["id"]: each for each in DESCRIPTIONS[name].get("parameters", [])}


def typed(name, settings):
    """As a user would type the values."""
    texts = ("string", "enum", "file_open", "file_save")
    kinds = parameters(name)
    return {k: str(v) if kinds[k]["dtype"] in texts else repr(v) for k, v in settings.items()}


def build_and_watch(drawing, name):
    """The block named `it`, and the keywords with which the generated script made it."""
    real = getattr(home_of(name), name)
    with mock.patch.object(home_of(name), name, wraps=real) as spy:
        top = drawing.build()
    return top, dict(
        zip(keywords_of(real), spy.call_args.args, strict=False)
    ) | spy.call_args.kwargs


def test_the_generated_files_are_up_to_date(checkout):
    files = runpy.run_path(str(checkout / "tools/support/generate.py"))["files"]()
    assert [path.name for path, text in files.items() if path.read_text() != text] == [], (
        "run tools/generate"
    )


def test_every_block_has_a_description():
    blocks = {name for name in dir(lora_dts) if isinstance(getattr(lora_dts, name), type)}
    public = {name for name in blocks if name.islower() and not name.startswith("_")}
    assert public - {"sample_source"} <= DESCRIPTIONS.keys()


@pytest.mark.parametrize("name", DESCRIPTIONS)
def test_a_description_is_complete(name):
    description = DESCRIPTIONS[name]
    assert description["id"] == f"lora_dts_{name}"
    assert description["category"].startswith("[LoRa DtS]")
    assert len(description["documentation"]) > 80
    units = {"_hz_s": "Hz/s", "_hz": "Hz", "_db": "dB", "_s": "s", "_km": "km", "_ppm": "ppm"}
    for key, parameter in parameters(name).items():
        unit = next((units[end] for end in units if key.endswith(end)), None)
        assert not unit or parameter["label"].endswith(f"({unit})")
        options = parameter.get("options", [])
        assert all(isinstance(option, str) for option in options)  # or Companion shows no label
        assert len(parameter.get("option_labels", options)) == len(options)


@pytest.mark.parametrize("name", PLAIN)
def test_each_keyword_of_the_constructor_has_a_field_that_reaches_it(name, drawing):
    assert SETTINGS[name].keys() | CHOSEN.get(name, set()) == constructor_keywords(name)
    Path("a.raw").write_bytes(bytes(64))
    drawing.add(name, "it", **typed(name, SETTINGS[name]))
    _, given = build_and_watch(drawing, name)
    assert {key: given[key] for key in SETTINGS[name]} == SETTINGS[name]


@pytest.mark.parametrize(
    "name", sorted({*PLAIN, "doppler_correction", "crowd_source"} - {"recording_source"})
)
def test_the_ports_are_the_blocks_own(name, drawing):
    described = drawing.add(name, "it")
    block = drawing.build().it.to_basic_block()
    sizes = {"complex": gr.sizeof_gr_complex, "float": gr.sizeof_float, "short": gr.sizeof_short}
    for ports, signature, direction in (
        (described.sinks, block.input_signature(), "in"),
        (described.sources, block.output_signature(), "out"),
    ):
        streams = [sizes[port.dtype] for port in ports if port.domain == "stream"]
        assert streams == list(map(signature.sizeof_stream_item, range(signature.max_streams())))
        own = pmt.to_python(getattr(block, f"message_ports_{direction}")())
        is_exported = getattr(block, f"message_port_is_hier_{direction}")
        for port in ports:
            assert port.domain == "stream" or port.key in own or is_exported(pmt.intern(port.key))


@pytest.mark.parametrize("name", [n for n in PLAIN if "callbacks" in DESCRIPTIONS[n]["templates"]])
def test_a_variable_in_a_field_changes_the_running_block(name, drawing):
    """Each variable has its keyword's name, which Companion rewrites wherever it finds it."""
    settings = {k: v for k, v in SETTINGS[name].items() if k not in FIXED_ONCE_MADE}
    for key, value in settings.items():
        drawing.add("variable", key, value=repr(value))
    drawing.add(name, "it", **{key: key for key in settings})
    top = drawing.build()
    real = top.it
    for key, value in settings.items():
        top.it = spy = mock.Mock(wraps=real)
        getattr(top, f"set_{key}")(value)
        given = {}
        for method, arguments, keywords in spy.method_calls:
            names = keywords_of(getattr(real, method)) if arguments else []
            given |= keywords | dict(zip(names, arguments, strict=False))
        assert given[key] == value


@pytest.mark.parametrize("name", PLAIN)
def test_every_entry_of_a_drop_down_is_accepted(name, drawing):
    Path("a.raw").write_bytes(bytes(64))
    needs = {"sample_rate": "1e6", "path": "a.raw", "sample_format": "cs8"}
    needs = needs if name == "recording_source" else {"sample_rate": "2e6"}
    block = drawing.add(name, "it", **{k: v for k, v in needs.items() if k in parameters(name)})
    for key, parameter in parameters(name).items():
        if key in ("satellite", "downlink", "motion") or (
            name == "recording_source" and key == "sample_rate"
        ):
            continue
        before = block.params[key].get_value()
        for option in filter(None, parameter.get("options", [])):
            block.params[key].set_value(option)
            assert drawing.errors() == []
            names = {"lora_dts": lora_dts, "companion": companion, "self": mock.Mock()}
            exec(f"self.it = {block.templates.render('make')}", names)
            assert names["self"].it is not None
        block.params[key].set_value(before)


def test_the_crowds_fields_reach_it_and_follow_their_variables(drawing):
    drawing.add("variable", "devices", value="3000")
    fields = {"devices": "devices", "interval_s": "60", "sf": "[9, 10]", "altitude_km": "600"}
    drawing.add("crowd_source", "it", level="budget", tx_power_dbm="27", chip_like="True", **fields)
    top, given = build_and_watch(drawing, "crowd_source")
    assert given["snr_db"] == companion.LinkBudget(tx_power_dbm=27)
    assert (given["sf"], given["altitude_m"], given["chip_like"]) == ([9, 10], 600e3, True)
    before = top.it.traffic.load
    top.set_devices(6000)
    assert top.it.traffic.load == pytest.approx(2 * before)


@pytest.mark.parametrize("name", ["receiver", "frame_detector", "doppler_compensator"])
def test_the_drop_down_has_every_estimator(name):
    assert sorted(map(eval, parameters(name)["estimator"]["options"])) == sorted(
        core.estimator_names
    )


@pytest.mark.parametrize("name", ["receiver", "transmitter", "doppler_channel"])
def test_the_drop_down_has_every_satellite(name):
    field = parameters(name)["downlink" if name == "doppler_channel" else "satellite"]
    listed = dict(zip(field["option_labels"][2:], field["options"][2:], strict=True))
    for satellite in shipped_satellites():
        link = satellite.downlink()
        facts = [format_number(link.freq_hz, "Hz"), f"SF{link.sf}", format_number(link.bw_hz, "Hz")]
        label = f"{satellite.name}: {', '.join(facts)}"
        assert label in listed, f"add it to grc/lora_dts_{name}.block.yml"
        assert find_satellite(listed.pop(label)) == satellite
    assert listed == {}


@pytest.mark.parametrize(
    ("name", "fields", "complaint"),
    [
        ("receiver", {"sf": "13"}, "Spreading Factor is 5 to 12"),
        ("receiver", {"sf": "[7, 4]"}, "Spreading Factor is 5 to 12"),
        ("receiver", {"sample_rate": "100e3"}, "Sample Rate must hold the channel"),
        ("receiver", {"offset_hz": "-70e3"}, "Sample Rate must hold the channel"),
        ("receiver", {"satellite": "tianqi-25"}, "Sample Rate must hold the channel"),
        ("receiver", {"satellite": "sputnik"}, "no such satellite"),
        ("receiver", {"satellite": "from-file", "satellite_file": "x.yaml"}, "no such satellite"),
        ("receiver", {"estimator": "'best'"}, "Estimator is one from the list"),
        ("receiver", {"start_time": "yesterday"}, "Start Time is like"),
        ("transmitter", {"preamble": "5"}, "Preamble is 6 to"),
        ("transmitter", {"sync_word": "0x1424"}, "Sync Word is one byte"),
        ("encoder", {"cr": "5"}, "Coding Rate is 4/5 to 4/8"),
        ("encoder", {"sf": "6", "sx127x_sf6": "True"}, "implicit header"),
        ("doppler_channel", {"altitude_km": "550e3"}, "Altitude is 100 to"),
        ("doppler_channel", {"downlink": "sputnik"}, "no such satellite"),
        ("doppler_channel", {"downlink": "tianqi-25"}, "Sample Rate must hold the channel"),
        ("doppler_channel", {"motion": "orbit"}, "needs Elements and Station"),
        ("doppler_correction", {"source": "file"}, "name the Doppler File"),
        ("recording_source", {}, "name the File"),
    ],
)
def test_a_bad_field_is_explained_before_anything_runs(name, fields, complaint, drawing):
    drawing.add(name, "it", **fields)
    assert complaint in "".join(drawing.errors())


@pytest.mark.parametrize(
    ("name", "fields", "shown", "hidden"),
    [
        ("receiver", {}, "sf bw_hz", "cr crc fft_padding sx127x_sf6 satellite_file"),
        ("receiver", {"implicit_bytes": "9", "estimator": "'point'"}, "cr crc fft_padding", ""),
        ("receiver", {"sf": "[6, 7]"}, "sx127x_sf6", ""),
        ("receiver", {"satellite": "norbi"}, "offset_hz estimator", "sf bw_hz freq_hz invert_iq"),
        ("transmitter", {"satellite": "from-file"}, "satellite_file amplitude", "sf cr preamble"),
        ("doppler_channel", {}, "altitude_km snr_db", "shift_hz station path esn0_db sf"),
        (
            "doppler_channel",
            {"motion": "fixed", "noise": "esn0"},
            "shift_hz sf",
            "path_loss snr_db",
        ),
        ("doppler_correction", {"source": "gpredict"}, "address freq_hz", "path station"),
    ],
)
def test_fields_that_do_not_apply_are_hidden(name, fields, shown, hidden, drawing):
    block = drawing.add(name, "it", **fields)
    all_hidden = {key for key, field in block.params.items() if field.hide == "all"}
    assert set(hidden.split()) <= all_hidden
    assert not set(shown.split()) & all_hidden
    assert not any("Failed to eval" in text for text in block.get_error_messages())


@pytest.mark.parametrize("kind", DESCRIPTIONS)
def test_it_can_be_drawn(drawing, kind):
    """Only the window works out which fields are hidden. A rule that fails there disables Run."""
    block = drawing.add(kind, "block")
    before = drawing.errors()
    assert {field.hide for field in block.params.values()} <= {"all", "part", "none"}
    after = [text for text in drawing.graph.get_error_messages() if "not connected" not in text]
    assert after == before
