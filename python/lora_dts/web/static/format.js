// SPDX-License-Identifier: GPL-3.0-or-later
// Values as people read them. Text goes into the page only through `element`, and so stays text.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== null));
  return made;
}

export const row = (...cells) => element("tr", "", ...cells.map((cell) => element("td", "", cell)));

export function noteRow(text, columns) {
  const made = row(element("span", "faint", text));
  made.firstChild.colSpan = columns;
  return made;
}

export const facts = (pairs) =>
  pairs.map(([name, value]) => element("div", "", element("dt", "", name), element("dd", "", value)));

// Leaves a list alone unless it has changed, since a change closes it under the user's finger.
export function setOptions(select, options) {
  const shown = [...select.options].map((option) => [option.value, option.text]);
  if (JSON.stringify(shown) === JSON.stringify(options)) return;
  const chosen = select.value;
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  if (options.some(([value]) => value === chosen)) select.value = chosen;
}

export const seconds = (utc) => Date.parse(utc) / 1000;
export const iso = (unixS) => new Date(1000 * unixS).toISOString();
export const dateAndTime = (utc) => (utc ? utc.slice(0, 19).replace("T", " ") : "–");
export const fixed = (value, digits, unit = "") =>
  Number.isFinite(value) ? value.toFixed(digits) + unit : "–";
export const megahertz = (hz) => fixed(hz / 1e6, 3);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function inLargest(value, units) {
  const [size, name] = units.find(([size]) => value >= 2 * size) ?? units.at(-1);
  return `${Math.round(value / size)} ${name}`;
}
export const duration = (s) => inLargest(s, [[86400, "days"], [3600, "h"], [60, "min"], [1, "s"]]);
export const bytes = (count) => inLargest(count, [[1e9, "GB"], [1e6, "MB"], [1e3, "kB"]]);

// By the end of a value's name. A longer ending comes before one that it ends in.
const UNITS = Object.entries({
  rad_s: "rad/s", deg_s: "°/s", hz_s: "Hz/s", v: "V", mv: "mV", a: "A", ma: "mA", w: "W", mw: "mW",
  ah: "Ah", mah: "mAh", c: "°C", k: "K", s: "s", db: "dB", dbm: "dBm", dbfs: "dBFS", percent: "%",
  ut: "µT", hz: "Hz", deg: "°", m: "m", km: "km", ppm: "ppm", text: "",
});

// "battery_v" gives ["battery", "V"].
export function nameAndUnit(key) {
  const [ending, unit] = UNITS.find(([ending]) => key.endsWith(`_${ending}`)) ?? ["", ""];
  return [key.slice(0, key.length - ending.length).replaceAll("_", " ").trim(), unit];
}

export function described([key, value]) {
  const [name, unit] = nameAndUnit(key);
  return [name, `${value} ${unit}`.trim()];
}

// Each satellite keeps one colour while the page is open. These read on light and on dark.
const PALETTE = ["#3b82f6", "#e8772e", "#22a06b", "#c159d6", "#d4a017", "#14a3b8", "#e5567a", "#8b7bf0"];
const colours = new Map();

export function colourOf(satellite) {
  if (!colours.has(satellite)) colours.set(satellite, PALETTE[colours.size % PALETTE.length]);
  return colours.get(satellite);
}

export function named(satellite) {
  const dot = element("span", "dot", "●");
  dot.style.color = colourOf(satellite);
  return element("span", "", dot, satellite);
}
