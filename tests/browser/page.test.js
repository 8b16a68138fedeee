// The page in headless Chromium, against the real daemon. Run by `make check-browser`.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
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
  const stop = () => (child.kill(), ended);
  t.after(async () => {
    assert.deepEqual(await stop(), [0, null]);
    rmSync(folder, { recursive: true });
  });

  const client = await until(async () => {
    const socket = connect(path);
    await once(socket, "connect");
    return socket;
  });
  const daemon = { stop, heard: "", send: (...lines) => client.write(`${lines.join("\n")}\n`) };
  client.on("data", (data) => (daemon.heard += data));
  daemon.send("hello", "screen_add s", "widget_add s w string", "widget_set s w 1 1 Hello");
  return daemon;
}

async function open(t, settings, options = {}) {
  const port = await freePort();
  const daemon = await startDaemon(t, port, settings);
  const page = await browser.newPage(options);
  const address = `http://127.0.0.1:${port}/`;
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (line) => line.text().includes("Security Policy") && faults.push(line.text()));
  page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address);
  await page.getByRole("img", { name: "Hello" }).waitFor();
  return { daemon, page, port };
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
  await until(async () => (await page.getByText(markup).count()) === 3);
  assert.equal(await page.locator("#own").count(), 0);
});

test("the keypad is locked unless the configuration opens it", async (t) => {
  const { page } = await open(t);
  assert.ok(await page.getByRole("button", { name: "Enter" }).isDisabled());
  assert.ok(await page.getByText("keys = yes").isVisible());
});

test("buttons and the keyboard press keys, in order", async (t) => {
  const { daemon, page } = await open(t, ["web.keys=yes"]);
  daemon.send("client_add_key Up Down Left Right Enter", "noop");
  await until(() => daemon.heard.includes("noop complete"));
  await page.getByRole("button", { name: "Up" }).click();
  await until(() => page.evaluate(() => document.activeElement === document.body));
  for (const key of ["ArrowLeft", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await until(() => daemon.heard.endsWith("key Up\nkey Left\nkey Down\nkey Enter\n"));
});

test("the widest panel and the longest names fit a phone", async (t) => {
  const viewport = { width: 320, height: 640 };
  const { daemon, page } = await open(t, ["panel.size=40x4"], { viewport });
  daemon.send(`client_set -name ${"W".repeat(200)}`, `screen_set s -name ${"M".repeat(200)}`);
  await page.getByText("MMMM").waitFor();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), viewport.width);
});

test("a failed panel's error is shown", async (t) => {
  const { page } = await open(t, ["panel.bus=i2c", "panel.device=/nonexistent/i2c-9"]);
  await page.getByRole("alert").filter({ hasText: "/nonexistent/i2c-9" }).waitFor();
});

test("the page shows that the daemon is gone, and reconnects", async (t) => {
  const { daemon, page, port } = await open(t);
  await daemon.stop();
  await page.getByRole("status").filter({ hasText: "Offline" }).waitFor();
  (await startDaemon(t, port)).send("widget_set s w 1 1 Again");
  await page.getByRole("img", { name: "Again" }).waitFor();
});
