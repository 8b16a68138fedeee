// The six buttons, and the keys of the keyboard that stand for them.
//
// A press acts at once or never, since a menu may reboot the machine. Each carries a deadline on
// the daemon's clock, which the daemon checks.

import { find, showNotice } from "./dom.js";
import { reasonOf } from "./stream.js";

const DEADLINE_MS = 1000;
const REPLY_TIMEOUT_MS = 2000;
const ERROR_SHOWN_MS = 3000;

const keypad = find("keypad", HTMLFieldSetElement);
const buttons = [...keypad.querySelectorAll("button")];

/**
 * The first is being sent. Each waits for the last, since requests can overtake one another.
 * @type {{name: string, deadline: number}[]}
 */
const presses = [];
let allowed = false;
let menuIsOpen = false;
let clockOffset = 0; // the daemon's clock less ours; the status's delay makes deadlines earlier
let failedAt = 0;

/**
 * Returns the error, or "".
 * @param {{name: string, deadline: number}} press
 */
async function send({ name, deadline }) {
  const unanswered = `The daemon did not answer. ${name} will not be pressed later.`;
  try {
    const reply = await fetch(`keys/${name}`, {
      method: "POST",
      headers: { "Press-Before": String(Math.floor(deadline)) },
      signal: AbortSignal.timeout(REPLY_TIMEOUT_MS),
    });
    return reply.status === 204 ? "" : (await reasonOf(reply)) || unanswered;
  } catch {
    return unanswered;
  }
}

async function sendPresses() {
  while (presses.length > 0) {
    const error = await send(presses[0]);
    presses.shift();
    showNotice("key-error", keypad.disabled ? "" : error);
    if (error) {
      failedAt = performance.now();
      presses.length = 0; // without its Down, an Enter would choose another item
    }
  }
}

/** @param {HTMLButtonElement} button */
function queuePress(button) {
  button.animate({ filter: ["brightness(1.5)", "none"] }, 250);
  presses.push({ name: button.value, deadline: performance.now() + clockOffset + DEADLINE_MS });
  if (presses.length === 1) sendPresses();
}

/**
 * Enter works a button that has the focus. The arrows choose a scheme, unless the menu is open.
 * @param {KeyboardEvent} event
 */
function focusNeedsKey({ key, target }) {
  if (key === "Enter") return target instanceof HTMLButtonElement;
  return key !== "Escape" && target instanceof HTMLInputElement && !menuIsOpen;
}

function dropFocus() {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const button = buttons.find(({ dataset }) => dataset.key === event.key);
  const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (!button || keypad.disabled || focusNeedsKey(event) || modified) return;
  event.preventDefault();
  dropFocus(); // the keys that follow are for the panel too
  queuePress(button);
}

/** @param {boolean} keys as the configuration has it */
export function allowKeys(keys) {
  allowed = keys;
  keypad.classList.toggle("locked", !keys);
}

/** @param {import("./status.js").Status} status */
export function followStatus({ clock_ms, shown }) {
  clockOffset = clock_ms - performance.now();
  menuIsOpen = shown === "menu";
  keypad.disabled = !allowed;
  if (performance.now() - failedAt > ERROR_SHOWN_MS) showNotice("key-error", "");
}

/** The page no longer shows what the panel does. Keys work again with the next status. */
export function suspendKeys() {
  keypad.disabled = true;
  showNotice("key-error", "");
}

for (const button of buttons) button.addEventListener("click", () => queuePress(button));
document.addEventListener("keydown", onKey);

// A control that is clicked does not keep the focus, or it would keep Enter and the arrows too.
document.addEventListener("click", (event) => {
  if (event.detail > 0) setTimeout(dropFocus);
});
