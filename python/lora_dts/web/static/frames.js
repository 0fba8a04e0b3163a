// SPDX-License-Identifier: GPL-3.0-or-later
// The list of frames. New ones go on top, and those that are open stay so.

import { byId, counted, dateAndTime, described, element, facts, fixed, named, setOptions } from "./format.js";
import { get } from "./polling.js";

const PAGE = 25;
const GIST_VALUES = 5;
const BYTES_A_LINE = 16;
const DETAILS = [
  "norad", "freq_hz", "sf", "bw_hz", "cr", "sync_word", "crc", "wrong_chance", "snr_db", "level_dbfs",
  "freq_offset_hz", "freq_rate_hz_s", "clock_ppm", "elevation_deg",
];

let wanted = PAGE; // The list is kept to this length, so a page left open for months stays small.
let shownFor = "";

const codesOf = (hex) => (hex.match(/../g) ?? []).map((pair) => parseInt(pair, 16));
const letters = (codes) => codes.map((code) => (code >= 32 && code < 127 ? String.fromCharCode(code) : ".")).join("");

function hexDump(hex) {
  const lines = hex.match(new RegExp(`.{1,${2 * BYTES_A_LINE}}`, "g")) ?? [];
  return lines
    .map((line) => `${line.match(/../g).join(" ").padEnd(3 * BYTES_A_LINE)} ${letters(codesOf(line))}`)
    .join("\n");
}

function entry(frame) {
  const values = Object.entries(frame.telemetry ?? {}).map(described);
  const gist = values.slice(0, GIST_VALUES).map((pair) => pair.join(" ")).join(" · ");
  const badges = [
    [frame.crc === "bad", "bad", "bad CRC"],
    [frame.certain === false && frame.satellite !== "unknown", "warn", "sender not certain"],
    [frame.simulated, "faint", "simulated"],
  ];
  const summary = element(
    "summary",
    "",
    element("span", "faint", dateAndTime(frame.utc)),
    element("span", "who", named(frame.satellite)),
    element("span", "snr", fixed(frame.snr_db, 1, " dB")),
    element("span", "size", counted(frame.payload.length / 2, "byte")),
    ...badges.filter(([applies]) => applies).map(([, tone, text]) => element("span", `badge ${tone}`, text)),
    element("span", "gist faint", gist || letters(codesOf(frame.payload))),
  );
  const measured = DETAILS.filter((key) => (frame[key] ?? null) !== null).map((key) => described([key, frame[key]]));
  const made = element(
    "details",
    "",
    summary,
    values.length ? element("dl", "", ...facts(values)) : null,
    element("pre", "", hexDump(frame.payload)),
    element("dl", "", ...facts(measured)),
  );
  made.dataset.id = frame.id;
  return made;
}

export function wantOlder() {
  wanted += PAGE;
}

export async function showFrames(status) {
  const [select, list, older] = ["frames-satellite", "frames", "older"].map(byId);
  const names = status.satellites.map((each) => each.satellite).sort();
  setOptions(select, names.length ? [["", "All satellites"], ...names.map((name) => [name, name])] : []);
  const satellite = select.value;
  const newest = await get("frames", { satellite, limit: PAGE });
  const idOf = (item) => Number(item?.dataset.id);
  const known = newest.frames.findIndex((frame) => frame.id === idOf(list.firstChild));
  if (known < 0 || satellite !== shownFor) {
    // More have come than one page holds, and the list must have no hole.
    list.replaceChildren(...newest.frames.map(entry));
    [shownFor, wanted, older.hidden] = [satellite, PAGE, newest.next_before === null];
  } else {
    list.prepend(...newest.frames.slice(0, known).map(entry));
  }
  while (list.children.length > wanted) {
    list.lastChild.remove();
    older.hidden = false;
  }
  if (list.children.length < wanted && !older.hidden) {
    const more = await get("frames", { satellite, limit: PAGE, before: idOf(list.lastChild) });
    list.append(...more.frames.map(entry));
    older.hidden = more.next_before === null;
  }
  byId("no-frames").hidden = list.children.length > 0;
}
