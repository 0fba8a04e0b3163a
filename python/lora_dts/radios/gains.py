# SPDX-License-Identifier: GPL-3.0-or-later
"""From the gain that a user asks for to the gain of each stage."""

from collections.abc import Mapping

from .profiles import Gains

Range = tuple[float, float]


def overall_range(gains: Gains, ranges: Mapping[str, Range]) -> Range:
    stages = [*gains.steps, *filter(None, [gains.amplifier])]
    low_db = 0 if gains.reductions else sum(ranges[stage][0] for stage in stages)
    return low_db, low_db + sum(ranges[stage][1] - ranges[stage][0] for stage in stages)


def share_out(total_db: float, gains: Gains, ranges: Mapping[str, Range]) -> dict[str, float]:
    """Each stage goes about the same part of the way up its range."""
    spans = {stage: ranges[stage][1] - ranges[stage][0] for stage in gains.steps}
    left_db, room_db = total_db - overall_range(gains, ranges)[0], sum(spans.values())
    stages = {}
    if gains.amplifier:
        stages[gains.amplifier] = ranges[gains.amplifier][1] if left_db > room_db else 0.0
        left_db -= stages[gains.amplifier]
    for stage, span_db in spans.items():
        step_db = gains.steps[stage]
        part_db = round(left_db * span_db / (room_db or 1) / step_db) * step_db
        room_db -= span_db
        if part_db < left_db - room_db - step_db / 2:  # The later stages could not make it up.
            part_db += step_db
        part_db = min(max(part_db, 0), span_db)
        left_db -= part_db
        low_db, high_db = ranges[stage]
        stages[stage] = high_db - part_db if gains.reductions else low_db + part_db
    return stages
