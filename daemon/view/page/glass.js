// The glass, dot for dot, in the proportions of real modules. Its colours come from module.css.

import { fill, find } from "./dom.js";

/**
 * @typedef {object} Glass
 * @property {number} columns
 * @property {boolean} backlight
 * @property {number} brightness 0 to 100
 * @property {string} color RRGGBB
 * @property {{chars: number[], dots: string}[]} rows code points, and 8 hex bytes for each cell
 */

const CELL_WIDTH = 5;
const CELL_HEIGHT = 8;

// In millimetres, from the datasheets. The margin lies between the dots and the bezel.
const STANDARD = { dot: 0.55, pitch: 0.6, cellX: 3.55, cellY: 5.35, marginX: 3.3, marginY: 2.2 };
const WIDE_20X2 = { dot: 1.12, pitch: 1.22, cellX: 7.2, cellY: 10.98, marginX: 3.1, marginY: 1.18 };

const canvas = find("glass", HTMLCanvasElement);
const module = find("module", HTMLElement);

/** @type {Glass | undefined} */
let shown;

/** @param {Glass} glass */
function measure(glass) {
  const mm = glass.columns === 20 && glass.rows.length === 2 ? WIDE_20X2 : STANDARD;
  const lastX = (glass.columns - 1) * mm.cellX + (CELL_WIDTH - 1) * mm.pitch;
  const lastY = (glass.rows.length - 1) * mm.cellY + (CELL_HEIGHT - 1) * mm.pitch;
  return {
    ...mm,
    width: lastX + mm.dot + 2 * mm.marginX,
    height: lastY + mm.dot + 2 * mm.marginY,
  };
}

/**
 * The outlines of the lit dots and of the unlit ones, in millimetres.
 * @param {Glass} glass
 */
function dotPaths(glass) {
  const mm = measure(glass);
  const lit = new Path2D();
  const unlit = new Path2D();
  glass.rows.forEach(({ dots }, row) => {
    for (let i = 0; i < glass.columns * CELL_HEIGHT; i++) {
      const bits = parseInt(dots.slice(2 * i, 2 * i + 2), 16);
      const left = mm.marginX + Math.floor(i / CELL_HEIGHT) * mm.cellX;
      const top = mm.marginY + row * mm.cellY + (i % CELL_HEIGHT) * mm.pitch;
      for (let x = 0; x < CELL_WIDTH; x++) {
        const path = (bits >> (CELL_WIDTH - 1 - x)) & 1 ? lit : unlit;
        path.rect(left + x * mm.pitch, top, mm.dot, mm.dot);
      }
    }
  });
  return { lit, unlit };
}

export function repaintGlass() {
  const context = canvas.getContext("2d");
  if (!shown || !context) return;
  const mm = measure(shown);
  const scale = (canvas.clientWidth * devicePixelRatio) / mm.width;
  const style = getComputedStyle(canvas);
  const { lit, unlit } = dotPaths(shown);

  canvas.width = Math.round(mm.width * scale);
  canvas.height = Math.round(mm.height * scale);
  context.scale(scale, scale);
  context.fillStyle = style.getPropertyValue("--unlit-dot");
  context.fill(unlit);
  context.fillStyle = style.getPropertyValue("--lit-dot");
  context.shadowColor = style.getPropertyValue("--halo");
  context.shadowBlur = mm.dot * scale;
  context.shadowOffsetY = 0.2 * mm.dot * scale;
  context.fill(lit);
}

/**
 * Tells module.css of the backlight, by the rules of palette_under() in common/color.c.
 * @param {Glass} glass
 */
function showBacklight({ backlight, brightness, color }) {
  const channels = [0, 2, 4].map((at) => parseInt(color.slice(at, at + 2), 16));
  const peak = Math.max(...channels);
  const lit = backlight && peak > 0;

  module.classList.toggle("colored", lit && Math.min(...channels) < peak);
  module.style.setProperty("--hue", `rgb(${channels.map((value) => (255 * value) / (peak || 1))})`);
  module.style.setProperty("--light", `${lit ? 25 + (0.75 * brightness * peak) / 255 : 0}%`);
}

/** @param {Glass} glass */
function describeBacklight({ backlight, brightness, color }) {
  if (!backlight) return "\n(backlight off)";
  return brightness === 100 && color === "ffffff" ? "" : `\n(backlight ${brightness}%, #${color})`;
}

/** @param {Glass} glass */
export function showGlass(glass) {
  const lines = glass.rows.map(({ chars }) => String.fromCodePoint(...chars));
  const words = lines.map((line) => line.trim()).filter(Boolean).join("\n") || "Blank";
  const mm = measure(glass);

  shown = glass;
  showBacklight(glass);
  module.style.setProperty("--aspect", String(mm.width / mm.height));
  canvas.setAttribute("aria-label", words + describeBacklight(glass));
  find("text", HTMLElement).style.setProperty("--columns", String(glass.columns));
  fill("text", lines.join("\n"));
  repaintGlass();
}

new ResizeObserver(() => requestAnimationFrame(repaintGlass)).observe(canvas);
