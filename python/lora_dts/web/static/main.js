// SPDX-License-Identifier: GPL-3.0-or-later
// What is asked of the station, how often, and which control asks again.

import { showDoppler } from "./doppler.js";
import { byId } from "./format.js";
import { showFrames, wantOlder } from "./frames.js";
import { get, keepUpdated } from "./polling.js";
import { showSky } from "./sky.js";
import { showFaults, showSpectrum, showStatus } from "./status.js";
import { showTelemetry } from "./telemetry.js";

let status = null;
let passes = { passes: [], past: [] };

// The other parts need the status, and start when it first comes.
function startTheRest() {
  keepUpdated("spectrum", 1, async () => showSpectrum((await get("spectrum")).spectrum, status.listening));
  const frames = keepUpdated("frames", 1, () => showFrames(status));
  const telemetry = keepUpdated("telemetry", 5, () => showTelemetry(status));
  const doppler = keepUpdated("passes", 5, async () => {
    passes = await get("passes", { limit: 30 });
    showSky(status, passes.passes);
    await showDoppler(passes.past);
  });
  byId("heard").addEventListener("change", frames);
  byId("telemetry").addEventListener("change", telemetry);
  byId("doppler").addEventListener("change", doppler);
  byId("older").addEventListener("click", () => {
    wantOlder();
    frames();
  });
}

async function updateStatus() {
  const isFirst = status === null;
  status = await get("status");
  if (isFirst) startTheRest();
  showStatus(status);
  showSky(status, passes.passes);
}

keepUpdated("status", 1, updateStatus, () => showFaults(status));
