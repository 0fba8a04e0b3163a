// SPDX-License-Identifier: GPL-3.0-or-later
// The sky as on a map, with north up and east to the right, and the list of coming passes.

import { byId, colourOf, duration, element, fixed, megahertz, named, noteRow, row, seconds } from "./format.js";

const RADIUS = 100; // of the horizon
const LISTED = 9;
const DRAWN_AHEAD = 3; // More tracks than this hide those of the moment.

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function place({ azimuth_deg, elevation_deg }) {
  const [angle, radius] = [(azimuth_deg * Math.PI) / 180, RADIUS * (1 - elevation_deg / 90)];
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

function grid() {
  const rings = [1, 2, 3].map((third) => shape("circle", { class: "grid", r: (RADIUS * third) / 3 }));
  const cross = shape("path", { class: "grid", d: `M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}` });
  const letters = [..."NESW"].map((letter, quarter) => {
    const [x, y] = place({ azimuth_deg: 90 * quarter, elevation_deg: -6 });
    return shape("text", { class: "compass", x, y }, letter);
  });
  return [...rings, cross, ...letters];
}

function marker(satellite) {
  const [x, y] = place(satellite);
  const anchor = x > RADIUS / 2 ? "end" : x < -RADIUS / 2 ? "start" : "middle";
  return [
    shape("circle", { class: "satellite", cx: x, cy: y, r: 3.5, fill: colourOf(satellite.satellite) }),
    shape("text", { class: "name", x, y: y + (y > 0 ? -9 : 10), "text-anchor": anchor }, satellite.satellite),
  ];
}

export function showSky(status, allPasses) {
  const nowS = seconds(status.utc);
  const passes = allPasses.filter((each) => seconds(each.set_utc) > nowS);
  const isUp = (each) => seconds(each.rise_utc) <= nowS;
  const ahead = passes.filter((each) => !isUp(each) && each.tuned).slice(0, DRAWN_AHEAD);
  const tracks = [...passes.filter(isUp), ...ahead].map((each) =>
    shape("polyline", {
      class: isUp(each) ? "" : "later",
      points: each.sky.map(([azimuth_deg, elevation_deg]) => place({ azimuth_deg, elevation_deg })).join(" "),
      stroke: colourOf(each.satellite),
    }),
  );
  const markers = status.listening.filter((each) => each.elevation_deg !== null && each.elevation_deg >= 0).flatMap(marker);
  if (status.rotator) {
    const [cx, cy] = place(status.rotator);
    markers.push(shape("circle", { class: "rotator", cx, cy, r: 7 }));
  }
  byId("sky").replaceChildren(...grid(), ...tracks, ...markers);

  const rows = passes.slice(0, LISTED).map((each) => {
    const name = named(each.satellite);
    if (!each.tuned) name.append(element("span", "faint", " (not tuned)"));
    const rise = isUp(each)
      ? element("span", "good", `up, ${duration(seconds(each.set_utc) - nowS)} left`)
      : `${each.rise_utc.slice(11, 16)}, in ${duration(seconds(each.rise_utc) - nowS)}`;
    return row(name, rise, fixed(each.max_elevation_deg, 0, "°"), megahertz(each.freq_hz));
  });
  byId("coming").replaceChildren(...(rows.length ? rows : [noteRow("No pass is predicted.", 4)]));
}
