// SPDX-License-Identifier: GPL-3.0-or-later
// The look that the page's charts share, on Chart.js 3 or 4.

import { byId, iso } from "./format.js";

export const hasCharts = "Chart" in window;
export const theme = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

// Round steps of time, in seconds.
const STEPS = [1, 5, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400, 172800, 604800, 2592000];
const MOST_TICKS = 6;
// Chart.js lets labels touch on a phone, so they are thinned here.
const [DIGIT_PIXELS, Y_AXIS_PIXELS] = [7, 70];

export function timeAxis(min, max) {
  const step = STEPS.find((each) => (max - min) / each <= MOST_TICKS) ?? (max - min) / MOST_TICKS;
  const [from, to] = step >= 86400 ? [0, 10] : step >= 43200 ? [5, 16] : step >= 60 ? [11, 16] : [11, 19];
  const first = Math.ceil(min / step);
  const count = Math.floor(max / step) - first + 1;
  return {
    min,
    max,
    afterBuildTicks(axis) {
      const every = Math.ceil((count * (to - from + 2) * DIGIT_PIXELS) / (axis.chart.width - Y_AXIS_PIXELS));
      const all = Array.from({ length: count }, (_, index) => ({ value: (first + index) * step }));
      axis.ticks = all.filter((_, index) => every < 2 || (first + index) % every === 0);
    },
    ticks: { maxRotation: 0, callback: (value) => iso(value).slice(from, to).replace("T", " ") },
  };
}

export const line = (label, data, colour, more = {}) => ({
  label, data, borderColor: colour, backgroundColor: colour, showLine: true, borderWidth: 1.5, pointRadius: 0, ...more,
});

export const points = (label, data, colour, more = {}) =>
  line(label, data, colour, { showLine: false, pointRadius: 3, ...more });

function axis(settings) {
  const { title, ticks, ...rest } = settings;
  return {
    type: "linear",
    grid: { color: theme("line") },
    ticks: { color: theme("faint"), ...ticks },
    title: { display: Boolean(title), text: title, color: theme("faint") },
    ...rest,
  };
}

// `tip` gives the text for the point under the pointer.
export function draw(id, datasets, { x = {}, y = {}, legend = false, tip = null } = {}) {
  if (!hasCharts) return;
  const options = {
    animation: false,
    maintainAspectRatio: false,
    locale: "en",
    interaction: { mode: "nearest", intersect: false },
    scales: { x: axis(x), y: axis(y) },
    plugins: {
      legend: { display: legend, labels: { color: theme("faint"), boxWidth: 12, boxHeight: 2 } },
      tooltip: { enabled: Boolean(tip), callbacks: { title: () => "", label: (item) => tip(item.raw) } },
    },
  };
  const chart = Chart.getChart(byId(id)) ?? new Chart(byId(id), { type: "scatter", options });
  Object.assign(chart, { options, data: { datasets } });
  chart.update();
}
