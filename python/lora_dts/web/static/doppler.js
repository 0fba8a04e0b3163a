// SPDX-License-Identifier: GPL-3.0-or-later
// One pass's measured Doppler against the predicted.

import { draw, line, points, theme, timeAxis } from "./charts.js";
import { byId, colourOf, counted, dateAndTime, fixed, iso, seconds, setOptions } from "./format.js";
import { get } from "./polling.js";

// By the cubic through the four nearest points: straight lines would be tens of hertz off overhead.
function valueAt(curve, x) {
  const next = curve.findIndex((point) => point.x > x);
  const first = Math.max(0, Math.min((next < 0 ? curve.length : next) - 2, curve.length - 4));
  const near = curve.slice(first, first + 4);
  const weight = (point) =>
    near.reduce((product, other) => (other === point ? product : (product * (x - other.x)) / (point.x - other.x)), 1);
  return near.reduce((sum, point) => sum + point.y * weight(point), 0);
}

// A crystal's error is a steady offset, so the spread is given apart from the mean.
function describeFit(predicted, measured) {
  if (!measured.length) return "No frame was heard in this pass.";
  if (!predicted.length) return `${counted(measured.length, "frame")}, with no prediction.`;
  const errors = measured.map((point) => 1e3 * (point.y - valueAt(predicted, point.x)));
  const average = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const mean = average(errors);
  const spread = Math.sqrt(average(errors.map((error) => (error - mean) ** 2)));
  return `${counted(errors.length, "frame")}. Measured minus predicted: mean ${Math.round(mean)} Hz, spread ${fixed(spread, 0)} Hz.`;
}

const label = (pass) => `${pass.satellite}, ${dateAndTime(pass.rise_utc).slice(5, 16)}`;

export async function showDoppler(past) {
  const select = byId("pass");
  const listed = past.filter((pass) => pass.frames).map((pass) => [String(pass.id), label(pass)]);
  setOptions(select, listed.length ? [["", "Latest pass"], ...listed] : []);
  if (!listed.length) {
    byId("fit").textContent = "No frame has been heard in the latest passes.";
    return draw("doppler-chart", [], { x: { display: false }, y: { display: false } });
  }
  const pass = await get(`passes/${select.value || listed[0][0]}`);
  const predicted = pass.track.map((point) => ({ x: seconds(point.utc), y: point.doppler_hz / 1e3 }));
  const heard = (bad) =>
    pass.measured
      .filter((frame) => frame.utc && (frame.crc === "bad") === bad)
      .map((frame) => ({ x: seconds(frame.utc), y: frame.freq_offset_hz / 1e3 }));
  const [good, bad] = [heard(false), heard(true)];
  const datasets = [
    points(`${pass.satellite}, measured`, good, colourOf(pass.satellite)),
    line("Predicted", predicted, theme("faint"), { cubicInterpolationMode: "monotone" }),
    ...(bad.length ? [points("Bad CRC", bad, theme("bad"), { pointStyle: "crossRot" })] : []),
  ];
  draw("doppler-chart", datasets, {
    x: timeAxis(seconds(pass.rise_utc), seconds(pass.set_utc)),
    y: { title: "kHz" },
    legend: true,
    tip: (point) => `${dateAndTime(iso(point.x))}: ${fixed(point.y, 3, " kHz")}`,
  });
  byId("fit").textContent = describeFit(predicted, good);
}
