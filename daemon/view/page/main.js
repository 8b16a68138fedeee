// Follows the daemon's event stream while the page is in view, and remembers the colour scheme.

import { fill, find, showNotice } from "./dom.js";
import { repaintGlass, showGlass } from "./glass.js";
import { allowKeys, followStatus, suspendKeys } from "./keypad.js";
import { showStatus } from "./status.js";
import { followStream } from "./stream.js";

const CONNECTION = { connecting: "Connecting", live: "Live", offline: "Offline", refused: "Refused" };

/** @type {SharedWorker | undefined} */
let worker;
let stopOwnStream = () => {};

/**
 * @param {keyof CONNECTION} state
 * @param {string} refusal
 */
function showConnection(state, refusal = "") {
  document.body.dataset.connection = state;
  fill("connection", CONNECTION[state]);
  showNotice("refusal", refusal);
  if (state !== "live") suspendKeys();
}

/** @param {import("./stream.js").Report} report */
function showReport({ type, data }) {
  if (type === "offline" || type === "refused") {
    showConnection(type, data);
  } else if (type === "settings") {
    allowKeys(JSON.parse(data).keys);
  } else if (type === "glass") {
    showGlass(JSON.parse(data));
  } else if (type === "status") {
    const status = JSON.parse(data);
    showStatus(status);
    followStatus(status);
    showConnection("live");
  }
}

/**
 * A page that nobody sees should cost the daemon nothing, and not count as a viewer.
 * @param {boolean} inView
 */
function setInView(inView) {
  showConnection("connecting");
  stopOwnStream();
  if (worker) worker.port.postMessage(inView);
  else if (inView) stopOwnStream = followStream(showReport);
}

// In a browser that has no shared workers, or cannot start ours, each page has its own stream.
function initWorker() {
  if (!window.SharedWorker) return;
  worker = new SharedWorker("worker.js", { type: "module" });
  worker.port.onmessage = ({ data }) => showReport(data);
  worker.addEventListener("error", () => {
    worker = undefined;
    setInView(!document.hidden);
  });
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
initWorker();
document.addEventListener("visibilitychange", () => setInView(!document.hidden));
setInView(!document.hidden);
