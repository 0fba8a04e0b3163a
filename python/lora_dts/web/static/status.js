// SPDX-License-Identifier: GPL-3.0-or-later
// The heading, the faults, and the card "Now".

import { draw, hasCharts, line, theme } from "./charts.js";
import {
  byId, bytes, colourOf, counted, dateAndTime, duration, element, facts, fixed, megahertz, named, noteRow, row,
} from "./format.js";
import { failures } from "./polling.js";

const STATES = { receiving: ["Receiving", "good"], idle: ["Waiting for a pass", "faint"], lost: ["Radio lost", "bad"] };
const SPECTRUM_STEP_DB = 10;
const LEAST_SPAN_DB = 30;

let shownRange = [Infinity, -Infinity];

// The axis moves only when the trace leaves it or has shrunk far, and so stays still under noise.
function levelRange(levels) {
  const low = SPECTRUM_STEP_DB * Math.floor(Math.min(...levels) / SPECTRUM_STEP_DB);
  const high = SPECTRUM_STEP_DB * Math.ceil(Math.max(...levels) / SPECTRUM_STEP_DB);
  const [min, max] = shownRange;
  if (low < min || high > max || max - min > high - low + LEAST_SPAN_DB) {
    shownRange = [low, Math.max(high, low + LEAST_SPAN_DB)];
  }
  return shownRange;
}

function showState(text, tone) {
  Object.assign(byId("state"), { textContent: text, className: `badge ${tone}`, hidden: false });
}

export function showFaults(status) {
  const silent = failures.has("status");
  const lines = (status?.faults ?? []).map((fault) => [fault.part, `${fault.message} (since ${dateAndTime(fault.since_utc)})`]);
  if (silent) {
    showState("No answer", "bad");
    lines.unshift(["station", `it does not answer, so what follows is old (${failures.get("status")})`]);
  } else {
    lines.push(...failures);
  }
  if (!hasCharts) lines.push(["charts", "Chart.js is not installed on the station: apt-get install libjs-chart.js"]);
  document.body.classList.toggle("no-charts", !hasCharts);
  document.querySelector("main").classList.toggle("stale", silent);
  const items = lines.map(([part, text]) => element("li", "", element("b", "", `${part}: `), text));
  // A screen reader says the list again whenever it changes.
  if (items.map((item) => item.textContent).join("") !== byId("faults").textContent) {
    byId("faults").replaceChildren(...items);
  }
}

export function showStatus(status) {
  const { radio, rotator } = status;
  document.title = byId("name").textContent = status.name;
  byId("clock").textContent = `${dateAndTime(status.utc)} UTC`;
  byId("simulated").hidden = !status.simulated;
  showState(...(status.scanning ? ["Scanning", "good"] : STATES[radio.state]));
  const ages = status.elements.map((each) => (each.age_s === null ? "none yet" : `${duration(each.age_s)} old`));
  const frames = status.satellites.reduce((sum, each) => sum + each.frames, 0);
  const shown = [
    ["Radio", radio.device],
    ["Tuned to", radio.center_hz && `${megahertz(radio.center_hz)} MHz, ${fixed(radio.sample_rate / 1e6, 2, " MS/s")}`],
    ["Overflows", String(radio.overflows)],
    ["Rotator", rotator && `${fixed(rotator.azimuth_deg, 0, "°")}, ${fixed(rotator.elevation_deg, 0, "° up")}`],
    ["Elements", ages.join(", ")],
    ["Stored", `${counted(frames, "frame")}, ${bytes(status.store_bytes)}`],
    ["Disk", `${bytes(status.disk_free_bytes)} free`],
    ["Running", duration(status.uptime_s)],
  ];
  byId("facts").replaceChildren(...facts(shown.filter(([, value]) => value)));
  const rows = status.listening.map((each) =>
    row(
      named(each.satellite),
      megahertz(each.freq_hz),
      fixed(each.azimuth_deg, 0, "°"),
      fixed(each.elevation_deg, 0, "°"),
      fixed(each.doppler_hz === null ? null : each.doppler_hz / 1e3, 2, " kHz"),
    ),
  );
  byId("listening").replaceChildren(...(rows.length ? rows : [noteRow("No satellite just now.", 5)]));
}

export function showSpectrum(spectrum, listening) {
  byId("spectrum").parentElement.hidden = !spectrum;
  if (!spectrum) return;
  const levels = spectrum.level_dbfs;
  const [low, width] = [(spectrum.center_hz - spectrum.sample_rate / 2) / 1e6, spectrum.sample_rate / 1e6];
  const [min, max] = levelRange(levels.filter(Number.isFinite));
  const trace = levels.map((y, bin) => ({ x: low + (width * bin) / levels.length, y }));
  const bands = listening.map((each) => {
    const edges = [-0.5, 0.5].map((side) => ({ x: (each.freq_hz + side * each.bw_hz) / 1e6, y: max }));
    return line(each.satellite, edges, `${colourOf(each.satellite)}30`, { fill: "start", borderWidth: 0 });
  });
  draw("spectrum", [line("Level", trace, theme("text"), { borderWidth: 1 }), ...bands], {
    x: { min: low, max: low + width, title: "MHz", ticks: { includeBounds: false, maxRotation: 0 } },
    y: { min, max, title: "dBFS", ticks: { stepSize: SPECTRUM_STEP_DB } },
  });
}
