// The six buttons, and the keys of the keyboard that stand for them.

import { find, showNotice } from "./dom.js";

const keypad = find("keypad", HTMLFieldSetElement);
const buttons = [...keypad.querySelectorAll("button")];

// Each press waits for the last, since requests can overtake one another.
let presses = Promise.resolve();

/** @param {string} name */
async function send(name) {
  try {
    const reply = await fetch(`keys/${name}`, { method: "POST" });
    showNotice("key-error", reply.ok ? "" : await reply.text());
  } catch {
    showNotice("key-error", `${name} did not reach the daemon.`);
  }
}

/** @param {HTMLButtonElement} button */
function press(button) {
  button.animate({ filter: ["brightness(1.5)", "none"] }, 250);
  presses = presses.then(() => send(button.value));
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const button = buttons.find(({ dataset }) => dataset.key === event.key);
  const focusNeedsIt =
    event.target instanceof HTMLElement &&
    event.target.matches(event.key === "Enter" ? "button" : "input");
  const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (!button || keypad.disabled || focusNeedsIt || modified) return;
  event.preventDefault();
  press(button);
}

/** @param {boolean} enabled */
export function enableKeypad(enabled) {
  keypad.disabled = !enabled;
}

for (const button of buttons) button.addEventListener("click", () => press(button));
document.addEventListener("keydown", onKey);

// A control that is clicked does not keep the focus, or it would keep Enter and the arrows too.
document.addEventListener("click", (event) => {
  if (event.detail === 0) return;
  setTimeout(() => {
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  });
});
