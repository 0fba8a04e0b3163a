// SPDX-License-Identifier: GPL-3.0-or-later
// Asks the station again and again, one request at a time for each part of the page.

const PATIENCE_MS = 10000;

export async function get(route, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), PATIENCE_MS);
  try {
    const reply = await fetch(`api/${route}?${query}`, { signal: stop.signal });
    const body = await reply.json();
    if (!reply.ok) throw new Error(body.error);
    return body;
  } finally {
    clearTimeout(timer);
  }
}

// The message of each part whose last update failed.
export const failures = new Map();

// Runs `update` every so often while the page is in view. Returns a function that runs it at once.
export function keepUpdated(part, everyS, update, afterwards = () => {}) {
  let timer;
  let turns = Promise.resolve();
  async function turn() {
    try {
      if (!document.hidden) await update();
      failures.delete(part);
    } catch (error) {
      failures.set(part, error.message);
    }
    afterwards();
    clearTimeout(timer);
    timer = setTimeout(now, 1000 * everyS);
  }
  function now() {
    turns = turns.then(turn);
  }
  document.addEventListener("visibilitychange", now);
  now();
  return now;
}
