// One event stream for all the pages of a browser. A browser opens only six connections to a host,
// so six streams would leave none for keys or for another page.

import { followStream } from "./stream.js";

/** @type {Set<MessagePort>} */
const pagesInView = new Set();
let stop = () => {};

/**
 * A page that comes into view needs an event of every kind, so the stream is opened again.
 * @param {MessagePort} page
 * @param {boolean} inView
 */
function setInView(page, inView) {
  if (inView) pagesInView.add(page);
  else pagesInView.delete(page);
  if (inView || pagesInView.size === 0) stop();
  if (inView) stop = followStream((report) => pagesInView.forEach((to) => to.postMessage(report)));
}

addEventListener("connect", (event) => {
  const [page] = /** @type {MessageEvent} */ (event).ports;
  page.onmessage = ({ data }) => setInView(page, data);
});
