// Follows the daemon's event stream while the page is in view, and remembers the colour scheme.

import { fill, find } from "./dom.js";
import { repaintGlass, showGlass } from "./glass.js";
import { enableKeypad } from "./keypad.js";
import { showStatus } from "./status.js";

const CONNECTION = { live: "Live", offline: "Offline", refused: "Refused: too many viewers?" };
const RETRY_MS = 2000;
const SILENCE_MS = 10000; // the status comes every second

/** @type {EventSource | undefined} */
let stream;
let timer = 0;

/** @param {keyof CONNECTION} state */
function showConnection(state) {
  document.body.dataset.connection = state;
  fill("connection", CONNECTION[state]);
}

function disconnect() {
  clearTimeout(timer);
  stream?.close();
}

/** @param {keyof CONNECTION} state */
function reconnectLater(state) {
  disconnect();
  showConnection(state);
  timer = setTimeout(connect, RETRY_MS);
}

function restartSilenceTimer() {
  clearTimeout(timer);
  timer = setTimeout(() => reconnectLater("offline"), SILENCE_MS);
}

function connect() {
  const source = new EventSource("events");
  stream = source;
  restartSilenceTimer();
  source.addEventListener("settings", ({ data }) => enableKeypad(JSON.parse(data).keys));
  source.addEventListener("glass", ({ data }) => showGlass(JSON.parse(data)));
  source.addEventListener("status", ({ data }) => {
    showStatus(JSON.parse(data));
    showConnection("live");
    restartSilenceTimer();
  });
  source.addEventListener("error", () => {
    reconnectLater(source.readyState === EventSource.CLOSED ? "refused" : "offline");
  });
}

// A page that nobody sees should cost the daemon nothing, and not count as a viewer.
function followVisibility() {
  disconnect();
  if (!document.hidden) connect();
}

// The scheme is kept in the address, so that a reload or a bookmark keeps it.
function initSchemes() {
  for (const choice of find("schemes", HTMLElement).querySelectorAll("input")) {
    if (location.hash === `#${choice.value}`) choice.checked = true;
    if (choice.checked) document.body.dataset.scheme = choice.value;
    choice.addEventListener("change", () => {
      document.body.dataset.scheme = choice.value;
      history.replaceState(null, "", `#${choice.value}`);
      repaintGlass();
    });
  }
}

initSchemes();
document.addEventListener("visibilitychange", followVisibility);
followVisibility();
