// Opens HTML reports in Chromium, offline, and tries them as a reader would.
// Usage: node check.js CHROMIUM PAGE...

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */
/** @typedef {import("playwright-core").Locator} Locator */

/**
 * Points at a curve and at a special point of a figure, then away from both.
 * @param {Page} page
 * @param {Locator} figure
 * @returns {Promise<number>} How many read-outs were seen.
 */
async function tryReadout(page, figure) {
  /** @type {import("./readout.js").Trace[]} */
  const traces = JSON.parse((await figure.locator("script").textContent()) ?? "");
  const svg = figure.locator("svg");
  await svg.scrollIntoViewIfNeeded();
  // Scrolling hides the read-out, and its event comes with the next frame.
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  const box = await svg.boundingBox();
  assert(box, "a figure has no size");
  const zoom = box.width / Number(await svg.getAttribute("width"));
  const readout = page.locator(".readout");

  let seen = 0;
  for (const trace of [traces.find(({ spots }) => spots.length > 1), traces.find(({ spots }) => spots.length === 1)]) {
    const spot = trace?.spots[trace.spots.length >> 1];
    if (!spot) continue;
    await page.mouse.move(box.x + zoom * spot[0], box.y + zoom * spot[1]);
    assert(await readout.isVisible(), `pointing at ${trace.title} shows nothing`);
    // Another curve or a special point may lie at the same place, so go by the point that is ringed.
    const [x, y] = await Promise.all(["cx", "cy"].map(async (name) => Number(await svg.locator(".ring").getAttribute(name))));
    assert(Math.hypot(Number(x) - spot[0], Number(y) - spot[1]) < 8, `the ring is not on ${trace.title}`);
    const [title, first] = (await readout.innerText()).split("\n");
    const isShown = (/** @type {import("./readout.js").Trace} */ { title: own, names, spots }) =>
      own === title && spots.some((at) => at?.[0] === x && at?.[1] === y && first === `${names[0]} = ${at?.[2].split(" ")[0]}`);
    assert(traces.some(isShown), `"${title}, ${first}" is not the ringed point`);
    seen += 1;
  }
  await page.mouse.move(box.x - 5, box.y + 5);
  assert(await readout.isHidden(), "the read-out outlasts the pointer");
  return seen;
}

const [executablePath, ...files] = process.argv.slice(2);
const browser = await chromium.launch({ executablePath });
try {
  // Narrower than a figure, so that the pointer's position has to be scaled.
  const context = await browser.newContext({ offline: true, viewport: { width: 640, height: 1200 } });
  let [readouts, formulas] = [0, 0];
  for (const file of files) {
    const [page, url] = [await context.newPage(), pathToFileURL(file).href];
    /** @type {string[]} */
    const complaints = [];
    page.on("console", (message) => complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("request", (request) => request.url() === url || complaints.push(`it loads ${request.url()}`));
    await page.goto(url);
    for (const figure of await page.locator("figure").all()) readouts += await tryReadout(page, figure);
    formulas += await page.evaluate(
      () => [...document.querySelectorAll("math")].filter((math) => math instanceof MathMLElement && math.clientHeight).length,
    );
    assert.deepEqual(complaints, [], `${file}: ${complaints.join("; ")}`);
    await page.close();
  }
  assert(readouts > 0 && formulas > 0, "the pages have no read-out or no typeset formula");
  console.log(`${files.length} pages without a console message; ${readouts} read-outs; ${formulas} typeset formulas`);
} finally {
  await browser.close();
}
