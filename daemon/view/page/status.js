// The cards around the glass: the panel's health, the clients and the counters.

import { fill, find, make, showNotice } from "./dom.js";

/**
 * @typedef {{id: string, name: string, priority: string, widgets: number, shown: boolean}} Screen
 * @typedef {{id: number, name: string, peer: string, screens: Screen[]}} Client
 * @typedef {{row: number, text: string, remaining_s: number | null}} Row
 * @typedef {{id: string, priority: string, shown: boolean, rows: Row[]}} KeptScreen
 *
 * @typedef {object} Backlight
 * @property {boolean} on
 * @property {number} brightness
 * @property {string} color
 * @property {boolean} can_dim
 * @property {boolean} can_color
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
 * @property {number} clock_ms
 * @property {Panel} panel
 * @property {Backlight} backlight
 * @property {Record<string, number>} counters
 * @property {"client" | "kept" | "note" | "menu" | "server"} shown
 * @property {{id: string, name: string, client_id: number, client_name: string}?} shown_screen
 * @property {number} client_count
 * @property {number} screen_count
 * @property {number} note_count
 * @property {Client[]} clients cut short when long
 * @property {number} kept_count
 * @property {KeptScreen[]} kept
 */

const HEALTH = { starting: "Starting", ok: "Healthy", unverified: "Unverified", failed: "Failed" };
const SHOWN = {
  client: "A client’s screen",
  kept: "A kept screen",
  note: "A message",
  menu: "The menu",
  server: "The server screen",
};
/** @type {Record<string, string>} the names that the daemon takes for these colours */
const COLOURS = {
  "ff0000": "red",
  "00ff00": "green",
  "0000ff": "blue",
  "ffff00": "yellow",
  "00ffff": "cyan",
  "ff00ff": "magenta",
  "ff8000": "orange",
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
 * @param {...(Node | string)} value
 */
function entry(term, ...value) {
  return make("div", "", make("dt", "", term), make("dd", "", ...value));
}

/**
 * @param {number} id
 * @param {string} name
 */
function clientName(id, name) {
  return make("bdi", "", name || `Client ${id}`);
}

/** @param {Status} status */
function describeShown({ shown, shown_screen: screen }) {
  if (!screen) return [SHOWN[shown]];
  const owner = shown === "kept" ? "Kept" : clientName(screen.client_id, screen.client_name);
  return [owner, " · ", make("bdi", "", screen.name || screen.id)];
}

/** @param {Backlight} backlight */
function describeBacklight({ on, brightness, color, can_dim, can_color }) {
  if (!on) return "Off";
  const words = ["On"];
  if (can_dim && brightness < 100) words.push(`${brightness}%`);
  if (can_color && color !== "ffffff") words.push(COLOURS[color] ?? `#${color}`);
  return words.join(" · ");
}

/** @param {Status} status */
function showPanel(status) {
  const { panel, backlight } = status;
  find("health", HTMLElement).dataset.health = panel.health;
  fill("health", HEALTH[panel.health]);
  const state = panel.health === "failed" ? "out of action" : "unverified";
  showNotice("error", panel.trouble ? `The panel is ${state}: ${panel.trouble}` : "");
  fill(
    "facts",
    entry("Bus", [panel.bus, panel.device].filter(Boolean).join(" · ")),
    entry("Module", `${panel.columns} × ${panel.rows} · ROM ${panel.rom}`),
    entry("Read-back", panel.read_back ? "In use" : "Not in use"),
    entry("Backlight", describeBacklight(backlight)),
    entry("Showing", ...describeShown(status)),
  );
}

/**
 * @param {string} name
 * @param {string} details
 * @param {boolean} shown
 */
function screenItem(name, details, shown) {
  const item = make("li", "screen", make("bdi", "", name), make("span", "muted", details));
  item.setAttribute("aria-current", String(shown));
  return item;
}

/** @param {Client} client */
function clientItem(client) {
  const screens = client.screens.map(({ id, name, priority, widgets, shown }) =>
    screenItem(name || id, `${priority} · ${plural(widgets, "widget")}`, shown),
  );
  return make(
    "li",
    "client",
    make("h3", "", clientName(client.id, client.name), make("span", "muted", client.peer)),
    make("ul", "", ...screens),
  );
}

/** @param {Row} row */
function rowItem({ row, text, remaining_s }) {
  const timeLeft = remaining_s === null ? "" : ` · ${duration(remaining_s)} left`;
  return make("li", "row", make("bdi", "", text), make("span", "muted", `row ${row}${timeLeft}`));
}

/** @param {KeptScreen[]} kept */
function keptItem(kept) {
  const items = kept.flatMap(({ id, priority, shown, rows }) => [
    screenItem(id, priority, shown),
    ...rows.map(rowItem),
  ]);
  return make("li", "client", make("h3", "", "Kept screens"), make("ul", "", ...items));
}

/** @param {Status} status */
function showClients({ clients, client_count, screen_count, note_count, kept, kept_count }) {
  const moreClients = client_count - clients.length;
  const screens = screen_count + kept_count;
  const moreScreens = screens - clients.flatMap((client) => client.screens).length - kept.length;
  const counts = [plural(client_count, "client"), plural(screens, "screen")];
  const items = clients.map(clientItem);
  const unlisted = [];

  if (kept.length > 0) items.push(keptItem(kept));
  if (note_count > 0) counts.push(plural(note_count, "message"));
  if (moreClients > 0) unlisted.push(plural(moreClients, "more client"));
  if (moreScreens > 0) unlisted.push(plural(moreScreens, "more screen"));
  fill("counts", counts.join(" · "));
  fill("clients", ...items);
  showNotice("unlisted", unlisted.length > 0 ? `Not listed: ${unlisted.join(" and ")}` : "");
  find("no-clients", HTMLElement).hidden = items.length > 0;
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
