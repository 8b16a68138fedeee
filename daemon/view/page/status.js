// The cards around the glass: the panel's health, the clients and the counters.

import { fill, find, make, showNotice } from "./dom.js";

/**
 * @typedef {{id: string, name: string, priority: string, widgets: number, shown: boolean}} Screen
 * @typedef {{id: number, name: string, peer: string, screens: Screen[]}} Client
 *
 * @typedef {object} Panel
 * @property {string} bus
 * @property {string} device
 * @property {number} columns
 * @property {number} rows
 * @property {string} rom
 * @property {"starting" | "ok" | "unverified" | "failed"} health
 * @property {string} trouble
 * @property {boolean} read_back
 *
 * @typedef {object} Status
 * @property {string} version
 * @property {number} uptime_s
 * @property {Panel} panel
 * @property {Record<string, number>} counters
 * @property {"client" | "note" | "menu" | "server"} shown
 * @property {number} client_count
 * @property {number} screen_count
 * @property {number} note_count
 * @property {Client[]} clients cut short when long
 */

const HEALTH = { starting: "Starting", ok: "Healthy", unverified: "Unverified", failed: "Failed" };
const SHOWN = {
  client: "A client’s screen",
  note: "A message",
  menu: "The menu",
  server: "The server screen",
};
const COUNTERS = [
  { key: "commands", label: "Commands", about: "Lines that clients have sent" },
  { key: "renders", label: "Renders", about: "Pictures composed" },
  { key: "frames", label: "Frames", about: "Pictures drawn on the panel" },
  { key: "skipped", label: "Skipped", about: "Pictures overtaken by a newer one" },
  { key: "writes", label: "Writes", about: "Instructions and data bytes" },
  { key: "calls", label: "Bus calls", about: "System calls on the device" },
  { key: "bus_us", label: "Bus time", about: "Time spent on the bus", format: busTime },
  { key: "repairs", label: "Repairs", about: "Faults found and repaired", warning: true },
  { key: "errors", label: "Errors", about: "Transfers that failed", warning: true },
];

const wholeNumber = new Intl.NumberFormat("en");
const shortNumber = new Intl.NumberFormat("en", {
  notation: "compact",
  maximumSignificantDigits: 3,
});

/** @param {number} n */
function count(n) {
  return (n < 1e6 ? wholeNumber : shortNumber).format(n);
}

/** @param {number} seconds */
function duration(seconds) {
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (hours >= 24) return `${Math.floor(hours / 24)} d ${hours % 24} h`;
  if (hours > 0) return `${hours} h ${minutes % 60} min`;
  return minutes > 0 ? `${minutes} min` : `${seconds} s`;
}

/** @param {number} us */
function busTime(us) {
  if (us < 1e6) return `${Math.floor(us / 1e3)} ms`;
  return us < 600e6 ? `${(us / 1e6).toFixed(1)} s` : duration(Math.floor(us / 1e6));
}

/**
 * @param {number} n
 * @param {string} noun
 */
function plural(n, noun) {
  return `${count(n)} ${noun}${n === 1 ? "" : "s"}`;
}

/**
 * @param {string} term
 * @param {string} value
 */
function entry(term, value) {
  return make("div", "", make("dt", "", term), make("dd", "", value));
}

/** @param {Status} status */
function showPanel({ panel, shown }) {
  find("health", HTMLElement).dataset.health = panel.health;
  fill("health", HEALTH[panel.health]);
  const state = panel.health === "failed" ? "out of action" : "unverified";
  showNotice("error", panel.trouble ? `The panel is ${state}: ${panel.trouble}` : "");
  fill(
    "facts",
    entry("Bus", [panel.bus, panel.device].filter(Boolean).join(" · ")),
    entry("Module", `${panel.columns} × ${panel.rows} · ROM ${panel.rom}`),
    entry("Read-back", panel.read_back ? "In use" : "Not in use"),
    entry("Showing", SHOWN[shown]),
  );
}

/** @param {Screen} screen */
function screenItem(screen) {
  const item = make(
    "li",
    "screen",
    make("bdi", "", screen.name || screen.id),
    make("span", "muted", `${screen.priority} · ${plural(screen.widgets, "widget")}`),
  );
  item.setAttribute("aria-current", String(screen.shown));
  return item;
}

/** @param {Client} client */
function clientItem(client) {
  const name = make("bdi", "", client.name || `Client ${client.id}`);
  return make(
    "li",
    "client",
    make("h3", "", name, make("span", "muted", client.peer)),
    make("ul", "", ...client.screens.map(screenItem)),
  );
}

/** @param {Status} status */
function showClients({ clients, client_count, screen_count, note_count }) {
  const moreClients = client_count - clients.length;
  const moreScreens = clients.reduce((left, client) => left - client.screens.length, screen_count);
  const counts = [plural(client_count, "client"), plural(screen_count, "screen")];
  const unlisted = [];

  if (note_count > 0) counts.push(plural(note_count, "message"));
  if (moreClients > 0) unlisted.push(plural(moreClients, "more client"));
  if (moreScreens > 0) unlisted.push(plural(moreScreens, "more screen"));
  fill("counts", counts.join(" · "));
  fill("clients", ...clients.map(clientItem));
  showNotice("unlisted", unlisted.length > 0 ? `Not listed: ${unlisted.join(" and ")}` : "");
  find("no-clients", HTMLElement).hidden = client_count > 0;
}

/** @param {Status} status */
function showCounters({ counters }) {
  const tiles = COUNTERS.map(({ key, label, about, format = count, warning = false }) => {
    const value = counters[key] ?? 0;
    const tile = entry(label, format(value));
    tile.title = about;
    tile.classList.toggle("warning", warning && value > 0);
    return tile;
  });
  fill("counters", ...tiles);
}

/** @param {Status} status */
export function showStatus(status) {
  fill("daemon", `${status.version} · up ${duration(status.uptime_s)}`);
  showPanel(status);
  showClients(status);
  showCounters(status);
}
