// The page in headless Chromium, against the real daemon. Run by `make check-browser`.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer as createHttpServer, request as httpRequest } from "node:http";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";

import { chromium } from "playwright-core";

let browser;

before(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
});
after(() => browser.close());

async function until(condition) {
  for (const deadline = Date.now() + 20000; Date.now() < deadline; await pause(20)) {
    const value = await Promise.resolve(condition()).catch(() => false);
    if (value) return value;
  }
  assert.fail(`timed out: ${condition}`);
}

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** A daemon with one client, whose screen "s" is on show. */
async function startDaemon(t, port, settings = []) {
  const folder = mkdtempSync(join(tmpdir(), "lcdmux-"));
  const path = join(folder, "socket");
  const all = [`server.listen=unix:${path}`, `web.listen=127.0.0.1:${port}`, "server.heartbeat=off"];
  const flags = [...all, ...settings].flatMap((setting) => ["-o", setting]);
  const child = spawn(process.env.LCDMUXD, ["-f", "-c", "/dev/null", ...flags], { stdio: "ignore" });
  const ended = once(child, "exit");
  const stop = () => {
    child.kill("SIGCONT");
    child.kill();
    return ended;
  };
  t.after(async () => {
    assert.deepEqual(await stop(), [0, null]);
    rmSync(folder, { recursive: true });
  });

  const client = await until(async () => {
    const socket = connect(path);
    await once(socket, "connect");
    return socket;
  });
  const daemon = {
    stop,
    heard: "",
    send: (...lines) => client.write(`${lines.join("\n")}\n`),
    signal: (name) => child.kill(name),
    keys: () => daemon.heard.match(/(?<=^key )\w+/gm) ?? [],
  };
  client.on("data", (data) => (daemon.heard += data));
  daemon.send("hello", "screen_add s", "widget_add s w string", "widget_set s w 1 1 Hello");
  return daemon;
}

/** A browser of its own, whose pages must have no errors and ask nothing of other hosts. */
async function newContext(t, port, options = {}) {
  const baseURL = `http://127.0.0.1:${port}/`;
  const context = await browser.newContext({ baseURL, ...options });
  const faults = [];
  context.on("weberror", (fault) => faults.push(fault.error().message));
  context.on("console", (line) => /Security Policy/.test(line.text()) && faults.push(line.text()));
  context.on("request", (sent) => sent.url().startsWith(baseURL) || faults.push(sent.url()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  return context;
}

function connectionIs(page, state) {
  return page.getByRole("status").filter({ hasText: state }).waitFor();
}

async function newPage(context, state = "Live") {
  const page = await context.newPage();
  await page.goto("/");
  await connectionIs(page, state);
  return page;
}

async function open(t, settings, options) {
  const port = await freePort();
  const daemon = await startDaemon(t, port, settings);
  const page = await newPage(await newContext(t, port, options));
  await page.getByRole("img", { name: "Hello" }).waitFor();
  return { daemon, page, port };
}

async function takeKeys(daemon) {
  daemon.send("client_add_key Up Down Left Right Enter", "noop");
  await until(() => daemon.heard.includes("noop complete"));
}

/** Presses Right until that arrives. The keys pressed earlier have then arrived or been dropped. */
async function keysBeforeRight(daemon, page) {
  await until(async () => {
    await page.getByRole("button", { name: "Right" }).click();
    return daemon.keys().includes("Right");
  });
  return daemon.keys().filter((key) => key !== "Right");
}

/** A reverse proxy with an error page of its own. While `failsKeys` is set, keys get that too. */
async function startProxy(t, daemonPort) {
  const proxy = { failsKeys: false, failedStreams: 0 };
  const server = createHttpServer((request, reply) => {
    const fail = () => {
      if (reply.headersSent) return reply.destroy();
      if (request.url === "/events") proxy.failedStreams++;
      reply.writeHead(503, { "Content-Type": "text/html" }).end("<h1>No upstream</h1>");
    };
    if (proxy.failsKeys && request.method === "POST") return fail();
    const { method, headers, url: path } = request;
    const target = { host: "127.0.0.1", port: daemonPort, method, headers, path };
    const forwarded = httpRequest(target, (answer) => {
      answer.on("error", fail).pipe(reply.writeHead(answer.statusCode, answer.headers));
    });
    reply.on("close", () => forwarded.destroy());
    forwarded.on("error", fail).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return Object.assign(proxy, { port: server.address().port });
}

function fact(page, term) {
  return page.locator("#facts div", { hasText: term }).locator("dd").innerText();
}

/** How many colours a screenshot of the middle of the element has. */
async function coloursIn(locator) {
  const picture = await locator.screenshot();
  return locator.page().evaluate(async (bytes) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
    const context = new OffscreenCanvas(image.width - 24, image.height - 24).getContext("2d");
    context.drawImage(image, -12, -12);
    const { data } = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
    return new Set(new Uint32Array(data.buffer)).size;
  }, [...picture]);
}

/** The dots of a 20x4's first cell, read from the canvas at their places on a real module. */
function firstCell(page) {
  return page.locator("#glass").evaluate((canvas) => {
    const pixel = (mm) => Math.floor((mm * canvas.width) / 77);
    const dot = (x, y) =>
      canvas.getContext("2d").getImageData(pixel(3.575 + 0.6 * x), pixel(2.475 + 0.6 * y), 1, 1);
    return Array.from({ length: 8 }, (_, y) =>
      [0, 1, 2, 3, 4].reduce((row, x) => 2 * row + (dot(x, y).data[3] > 240 ? 1 : 0), 0),
    );
  });
}

function glassColour(page) {
  return page.locator("#glass").evaluate((canvas) => getComputedStyle(canvas).backgroundColor);
}

test("a glyph is drawn dot for dot", async (t) => {
  const { daemon, page } = await open(t);
  const rows = [16, 8, 4, 2, 1, 21, 10, 30];
  daemon.send(`glyph_set G ${rows.join(" ")}`, "widget_set s w 1 1 G");
  await until(async () => String(await firstCell(page)) === String(rows));
});

test("each scheme has its own colour, lit and dark, and survives a reload", async (t) => {
  const { daemon, page } = await open(t);
  const colours = new Set();
  for (const backlight of ["on", "off"]) {
    daemon.send(`backlight ${backlight}`);
    if (backlight === "off") await page.getByRole("img", { name: "backlight off" }).waitFor();
    for (const name of ["Blue", "Green", "Grey"]) {
      await page.getByRole("radio", { name }).check();
      colours.add(await glassColour(page));
    }
  }
  assert.equal(colours.size, 6);
  await page.reload();
  assert.ok(await page.getByRole("radio", { name: "Grey" }).isChecked());
});

test("the glass shows the backlight's level and colour", async (t) => {
  const look = async (...settings) => {
    const { page } = await open(t, settings);
    const [red, green, blue] = (await glassColour(page)).match(/[\d.]+/g).map(Number);
    return { red, green, blue, dots: String(await firstCell(page)) };
  };
  const full = await look();
  const dim = await look("panel.brightness=20");
  const orange = await look("panel.color=orange");
  assert.ok(dim.blue < 0.7 * full.blue);
  assert.ok(orange.red > orange.green && orange.green > orange.blue);
  assert.deepEqual([full.dots, dim.dots, orange.dots], Array(3).fill("17,17,17,31,17,17,17,0"));
});

test("a client's markup stays text", async (t) => {
  const { daemon, page } = await open(t);
  const markup = "<img src=x id=own>";
  daemon.send(`client_set -name {${markup}}`, `screen_set s -name {${markup}}`);
  daemon.send(`widget_set s w 1 1 {${markup}}`);
  daemon.send(`row -id {${markup}} -priority background 1 ${markup}`);
  await until(async () => (await page.getByText(markup).count()) === 7);
  assert.equal(await page.locator("#own").count(), 0);
});

test("the keypad is locked unless the configuration opens it", async (t) => {
  const { page } = await open(t);
  assert.ok(await page.getByRole("button", { name: "Enter" }).isDisabled());
  assert.ok(await page.getByText("keys = yes").isVisible());
});

test("buttons and the keyboard press keys, in order", async (t) => {
  const { daemon, page } = await open(t, ["web.keys=yes"]);
  await takeKeys(daemon);
  await page.getByRole("button", { name: "Up" }).click();
  await until(() => page.evaluate(() => document.activeElement === document.body));
  for (const key of ["ArrowLeft", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await until(() => daemon.heard.endsWith("key Up\nkey Left\nkey Down\nkey Enter\n"));
});

test("the widest panel and the longest names fit a phone", async (t) => {
  const viewport = { width: 320, height: 640 };
  const { daemon, page } = await open(t, ["panel.size=40x4"], { viewport });
  daemon.send(`client_set -name ${"W".repeat(200)}`, `screen_set s -name ${"M".repeat(200)}`);
  daemon.send(`row -id ${"K".repeat(40)} -priority background -for 99 1 ${"R".repeat(200)}`);
  await page.getByText("RRRR").waitFor();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), viewport.width);
});

test("a failed panel's error is shown", async (t) => {
  const { page } = await open(t, ["panel.bus=i2c", "panel.device=/nonexistent/i2c-9"]);
  await page.getByRole("alert").filter({ hasText: "/nonexistent/i2c-9" }).waitFor();
});

test("the page shows that the daemon is gone, and reconnects", async (t) => {
  const { daemon, page, port } = await open(t);
  await daemon.stop();
  await connectionIs(page, "Offline");
  (await startDaemon(t, port)).send("widget_set s w 1 1 Again");
  await page.getByRole("img", { name: "Again" }).waitFor();
});

test("keys pressed while the daemon hangs never act", async (t) => {
  const { daemon, page } = await open(t, ["web.keys=yes"]);
  await takeKeys(daemon);
  daemon.signal("SIGSTOP");
  for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
  await page.getByRole("alert").filter({ hasText: "did not answer" }).waitFor();
  await connectionIs(page, "Offline");
  assert.ok(await page.getByRole("button", { name: "Enter" }).isDisabled());
  await page.keyboard.press("ArrowUp");
  daemon.signal("SIGCONT");
  await connectionIs(page, "Live");
  assert.ok(await page.locator("#key-error").isHidden());
  assert.deepEqual(await keysBeforeRight(daemon, page), []);
});

test("a key that comes too late takes the keys behind it along", async (t) => {
  const { daemon, page } = await open(t, ["web.keys=yes"]);
  await takeKeys(daemon);
  let held;
  await page.route("**/keys/Down", (route) => (held = route));
  for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
  await (await until(() => held)).continue({ headers: { "Press-Before": "1" } });
  await page.getByRole("alert").filter({ hasText: "came too late" }).waitFor();
  await page.locator("#key-error").waitFor({ state: "hidden" });
  assert.deepEqual(await keysBeforeRight(daemon, page), []);
});

test("keys work with more pages open than a browser has connections", async (t) => {
  const { daemon, page } = await open(t, ["web.keys=yes"]);
  await takeKeys(daemon);
  const others = [];
  for (let i = 0; i < 6; i++) others.push(await newPage(page.context()));
  await page.getByRole("button", { name: "Up" }).click();
  await until(() => daemon.keys().includes("Up"));
  await page.close();
  daemon.send("widget_set s w 1 1 Again");
  for (const other of others) await other.getByRole("img", { name: "Again" }).waitFor();
});

test("a browser without shared workers has a stream for each page", async (t) => {
  const port = await freePort();
  const daemon = await startDaemon(t, port, ["web.keys=yes"]);
  const context = await newContext(t, port);
  await context.addInitScript(() => delete window.SharedWorker);
  await takeKeys(daemon);
  assert.deepEqual(await keysBeforeRight(daemon, await newPage(context)), []);
});

test("a viewer too many is told so, and gets in when a page is closed", async (t) => {
  const { page, port } = await open(t);
  const view = async () => {
    const [reply] = await once(httpRequest(`http://127.0.0.1:${port}/events`).end(), "response");
    t.after(() => reply.destroy());
    return reply.on("error", () => {}).resume().statusCode;
  };
  for (let i = 1; i < 16; i++) assert.equal(await view(), 200);

  const refused = await newPage(await newContext(t, port), "Refused");
  await refused.getByRole("alert").filter({ hasText: "Too many viewers" }).waitFor();
  assert.doesNotMatch(await refused.locator("body").innerText(), /Locked/);
  await page.close();
  await connectionIs(refused, "Live");
  assert.doesNotMatch(await refused.locator("body").innerText(), /Too many viewers/);
});

test("a proxy's error page is not taken for the daemon's words", async (t) => {
  const port = await freePort();
  const daemon = await startDaemon(t, port, ["web.keys=yes"]);
  const proxy = await startProxy(t, port);
  const page = await newPage(await newContext(t, proxy.port));
  await takeKeys(daemon);
  assert.deepEqual(await keysBeforeRight(daemon, page), []);
  proxy.failsKeys = true;
  await page.keyboard.press("Enter");
  await page.getByRole("alert").filter({ hasText: "did not answer" }).waitFor();

  // The stream breaks first. Once the proxy has answered two attempts, the page has read one.
  await daemon.stop();
  await connectionIs(page, "Offline");
  await until(() => proxy.failedStreams > 1);
  assert.doesNotMatch(await page.locator("body").innerText(), /upstream|viewers|Refused|answer/);
});

test("the text of a 40x4 is whole on a phone", async (t) => {
  for (const width of [320, 360]) {
    const { daemon, page } = await open(t, ["panel.size=40x4"], { viewport: { width, height: 640 } });
    daemon.send(`widget_set s w 1 1 ${"108".padStart(40, "W")}`);
    await page.locator("#text", { hasText: "108" }).waitFor();
    const look = await page.locator("#text").evaluate((text) => {
      const row = new Range();
      row.setStart(text.firstChild, 0);
      row.setEnd(text.firstChild, 40);
      const inside = row.getBoundingClientRect().right <= text.getBoundingClientRect().right;
      return { lines: row.getClientRects().length, inside };
    });
    assert.deepEqual(look, { lines: 1, inside: true });
  }
});

test("a selection in the text survives changes, also of its own ends", async (t) => {
  const { daemon, page } = await open(t);
  await page.locator("#text").evaluate(({ firstChild }) => {
    getSelection().setBaseAndExtent(firstChild, 1, firstChild, 4);
  });
  daemon.send("widget_set s w 1 1 {Jolty day}");
  await page.locator("#text", { hasText: "Jolty day" }).waitFor();
  assert.equal(await page.evaluate(() => String(getSelection())), "olt");
});

test("the page names what is shown, and the backlight's state", async (t) => {
  const { daemon, page } = await open(t);
  const says = (term, words) => until(async () => (await fact(page, term)) === words);
  await says("Showing", "Client 1 · s");
  await says("Backlight", "On");
  daemon.send("client_set -name Radio", "screen_set s -name Song", "light -brightness 40 -color red");
  await says("Showing", "Radio · Song");
  await says("Backlight", "On · 40% · red");
  daemon.send("light off", "row -id cron -priority alert -for 900 2 Backup done");
  await says("Showing", "Kept · cron");
  await says("Backlight", "Off");
  assert.match(await page.locator(".row").innerText(), /^Backup done\s+row 2 · 1[45] min left$/);
});

test("the panel and the arrows show in forced colours", async (t) => {
  const usual = await open(t, ["web.keys=yes"]);
  for (const colorScheme of ["light", "dark"]) {
    const { page } = await open(t, ["web.keys=yes"], { forcedColors: "active", colorScheme });
    assert.equal(await glassColour(page), await glassColour(usual.page));
    assert.ok((await coloursIn(page.getByRole("button", { name: "Up" }))) > 1);
  }
});

test("the arrows choose a scheme only while the menu is closed", async (t) => {
  const { daemon, page } = await open(t, ["web.keys=yes"]);
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowDown");
  assert.ok(await page.getByRole("radio", { name: "Green" }).isChecked());
  daemon.send("key_press Escape", "key_press Enter");
  await until(async () => (await fact(page, "Showing")) === "The menu");
  await page.keyboard.press("ArrowDown");
  await page.getByRole("img", { name: ">Backlight" }).waitFor();
  assert.ok(await page.getByRole("radio", { name: "Green" }).isChecked());
});
