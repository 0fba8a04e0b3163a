# SPDX-License-Identifier: GPL-3.0-or-later
"""A plan as text. It has the figures of `lora-dts plan --json`, and no others."""

from typing import Any

from ...units import format_number
from ..common.columns import print_columns

Plan = dict[str, Any]


def describe_frames(plan: Plan) -> str:
    return (
        f"{plan['payload_bytes']} bytes at {format_number(plan['freq_hz'], 'Hz')}, SF{plan['sf']}, "
        f"{plan['bw_hz'] / 1e3:g} kHz, {plan['cr']}, LDRO {'on' if plan['ldro'] else 'off'}"
    )


def print_plan(plan: Plan) -> None:
    drift_bins = plan["max_drift_hz"] * plan["symbol_s"]
    lines = {
        "Frames": describe_frames(plan),
        "Pass": plan["orbit"] + ("; {pass_s:.0f} s".format(**plan) if plan["pass_s"] else ""),
    }
    templates = {
        "Time on air": "{time_on_air_s:.4g} s, with {data_symbols} data symbols",
        "Greatest shift": "{max_doppler_hz:.0f} Hz (a stock radio takes {stock_shift_hz:.0f} Hz)",
        "Greatest rate": "{max_doppler_rate_hz_s:.1f} Hz/s",
        "Drift over a frame": f"{{max_drift_hz:.1f}} Hz or {drift_bins:.2f} bins "
        "(a stock radio takes {stock_drift_hz:.1f} Hz)",
        "Midambles": _midambles(plan),
    }
    if "receivers" in plan:
        templates["Link budget"] = (
            "{tx_power_dbm:g} dBm, antennas {tx_gain_dbi:g} and {rx_gain_dbi:g} dBi, "
            "losses {losses_db:g} dB, noise figure {noise_figure_db:g} dB"
        )
        templates["SNR"] = (
            "{min_snr_db:.1f} to {max_snr_db:.1f} dB (a stock radio needs {stock_snr_db:g} dB)"
        )
    lines |= {label: template.format(**plan) for label, template in templates.items()}
    print_columns(list(lines.items()), "<<")
    print()
    if "receivers" in plan:
        _print_receivers(plan)
    else:
        print("The usable window needs a range: give an orbit or --range-file.")


def _midambles(plan: Plan) -> str:
    if not plan["midamble_interval"]:
        return "none needed for k = {tolerance:g}"
    text = "every {midamble_interval_s:.3g} s for k = {tolerance:g}; the paper's count is "
    text += "{midamble_count}; --midamble-interval {midamble_interval} sends {midambles_sent}"
    too_fast = plan["midamble_interval_s"] < plan["symbol_s"]
    return text + (", which is too few" if too_fast else "")


def _print_receivers(plan: Plan) -> None:
    rows = [["Receiver", "Usable s", "Of pass", "Frames", "Seconds from the closest approach"]]
    for receiver in plan["receivers"]:
        spans = ", ".join(f"{start:.0f} to {end:.0f}" for start, end in receiver["windows_s"])
        share = f"{100 * receiver['usable_s'] / plan['pass_s']:.0f} %"
        usable, frames = f"{receiver['usable_s']:.0f}", str(receiver["frames_per_pass"])
        rows.append([receiver["receiver"], usable, share, frames, spans])
    print_columns(rows, "<>>><")
    print(
        "\nBy its published limits, a stock radio lacks SNR for {snr:.0f} s, and has too much "
        "shift for {shift:.0f} s\nand too much drift for {drift:.0f} s.".format(
            **plan["stock_lost_s"]
        )
    )
    if len(plan["receivers"]) > 1:
        print(
            f"Estimators are simulated: a slice of {plan['pass_s'] / plan['slices']:.1f} s is "
            f"usable if 90 % of {plan['frames']} frames arrive."
        )
