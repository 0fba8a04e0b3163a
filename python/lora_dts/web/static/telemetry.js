// SPDX-License-Identifier: GPL-3.0-or-later
// One value of one satellite over time.

import { draw, line, timeAxis } from "./charts.js";
import { byId, colourOf, dateAndTime, described, iso, nameAndUnit, seconds, setOptions } from "./format.js";
import { get } from "./polling.js";

const GAP_S = 1200; // Readings further apart are of different passes, and are not joined.
const LEAST_SPAN_S = 60;

// Whether each satellite has telemetry, by the time of its newest frame when that was asked.
const asked = new Map();

async function withTelemetry(totals) {
  for (const { satellite, last_utc } of totals) {
    const known = asked.get(satellite);
    if (known?.has || known?.last_utc === last_utc) continue;
    const { readings } = await get("telemetry", { satellite, limit: 1 });
    asked.set(satellite, { last_utc, has: readings.length > 0 });
  }
  return totals.map((each) => each.satellite).filter((satellite) => asked.get(satellite).has).sort();
}

function showNothing(why) {
  byId("telemetry-note").textContent = why;
  draw("telemetry-chart", [], { x: { display: false }, y: { display: false } });
}

export async function showTelemetry(status) {
  const [who, what, span] = ["satellite", "field", "span"].map((name) => byId(`telemetry-${name}`));
  setOptions(who, (await withTelemetry(status.satellites)).map((name) => [name, name]));
  span.hidden = !who.value;
  if (!who.value) return showNothing("No frame with telemetry has been heard yet.");
  const satellite = who.value;
  const since = span.value && iso(seconds(status.utc) - 3600 * span.value);
  const { readings } = await get("telemetry", { satellite, since });
  const numbers = (reading) => Object.keys(reading.telemetry).filter((key) => Number.isFinite(reading.telemetry[key]));
  const keys = [...new Set(readings.flatMap(numbers))];
  if (!keys.length) return showNothing(`${satellite} sent no numbers in this span.`);
  setOptions(what, keys.map((key) => [key, nameAndUnit(key).filter(Boolean).join(", ")]));
  const key = what.value;
  const data = readings
    .filter((reading) => Number.isFinite(reading.telemetry[key]))
    .map((reading) => ({ x: seconds(reading.utc), y: reading.telemetry[key] }));
  const [first, last] = [data[0], data.at(-1)];
  const margin = Math.max(LEAST_SPAN_S, last.x - first.x) / 50;
  const tip = (point) => `${described([key, point.y])[1]} at ${dateAndTime(iso(point.x))}`;
  draw("telemetry-chart", [line(key, data, colourOf(satellite), { pointRadius: 2, spanGaps: GAP_S })], {
    x: timeAxis(Math.min(first.x, last.x - LEAST_SPAN_S) - margin, last.x + margin),
    y: { title: nameAndUnit(key)[1], grace: "5%" },
    tip,
  });
  byId("telemetry-note").textContent = `Latest: ${tip(last)}.`;
}
