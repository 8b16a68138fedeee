// Reads the daemon's event stream, and opens it again whenever it fails or falls silent.
// EventSource would not tell why a request was refused, nor who refused it.

/**
 * An event of the daemon with its JSON; or "offline"; or "refused" with the daemon's reason.
 * @typedef {{type: string, data: string}} Report
 */

const RETRY_MS = 2000;
const SILENCE_MS = 5000; // the status comes every second

/**
 * The daemon's reason for a refusal. It is empty if the reply is a proxy's, which may be any page.
 * @param {Response} reply
 */
export async function reasonOf(reply) {
  return reply.headers.get("Served-By") === "lcdmux" ? (await reply.text()).trim() : "";
}

/**
 * @param {ReadableStream<BufferSource>} body
 * @param {(report: Report) => void} report
 */
async function readEvents(body, report) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (;;) {
    const { done, value } = await reader.read();
    if (done) return;
    const events = (unread + value).split("\n\n");
    unread = events.pop() ?? "";
    for (const event of events) {
      const [, type, data] = /^event: (\w+)\ndata: (.*)$/s.exec(event) ?? [];
      if (type) report({ type, data });
    }
  }
}

/**
 * Returns the function that stops it. Each opening begins with an event of every kind.
 * @param {(report: Report) => void} report
 */
export function followStream(report) {
  let request = new AbortController();
  let timer = 0;
  let stopped = false;

  function restartSilenceTimer() {
    clearTimeout(timer);
    timer = setTimeout(() => request.abort(), SILENCE_MS);
  }

  /** Returns the daemon's reason if it refuses. */
  async function readStream() {
    request = new AbortController();
    restartSilenceTimer();
    const reply = await fetch("events", { signal: request.signal, cache: "no-store" });
    if (!reply.ok || !reply.body) return reasonOf(reply);
    await readEvents(reply.body, (event) => {
      restartSilenceTimer();
      report(event);
    });
    return "";
  }

  async function connect() {
    const reason = await readStream().catch(() => "");
    if (stopped) return;
    report({ type: reason ? "refused" : "offline", data: reason });
    request.abort();
    clearTimeout(timer);
    timer = setTimeout(connect, RETRY_MS);
  }

  connect();
  return () => {
    stopped = true;
    clearTimeout(timer);
    request.abort();
  };
}
