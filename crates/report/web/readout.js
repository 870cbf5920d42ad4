// Shows the values of the computed point nearest to the pointer. Nothing is interpolated.

/** @typedef {[x: number, y: number, values: string]} Spot */
/** @typedef {{title: string, names: string[], spots: (Spot | null)[]}} Trace */
/** @typedef {{trace: Trace, spot: Spot}} Hit */

/** How near the pointer must come, in pixels of the figure. */
const REACH = 12;
/** A special point wins over the curves through it when it is this much farther away, or less. */
const POINT_BONUS = 6;

/**
 * The distance from a point to a segment, and the segment's nearer end.
 * @param {DOMPoint} point
 * @param {Spot} from
 * @param {Spot} to
 * @returns {[number, Spot]}
 */
function approach(point, from, to) {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const [px, py] = [point.x - from[0], point.y - from[1]];
  const along = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
  return [Math.hypot(px - along * dx, py - along * dy), along < 0.5 ? from : to];
}

/**
 * @param {Trace[]} traces
 * @param {DOMPoint} point
 * @returns {Hit | null}
 */
function nearest(traces, point) {
  /** @type {Hit | null} */
  let best = null;
  let least = REACH;
  for (const trace of traces) {
    const bonus = trace.spots.length === 1 ? POINT_BONUS : 0;
    for (const [index, from] of trace.spots.entries()) {
      if (!from) continue;
      const [distance, spot] = approach(point, from, trace.spots[index + 1] ?? from);
      if (distance - bonus < least) [least, best] = [distance - bonus, { trace, spot }];
    }
  }
  return best;
}

/**
 * @param {Hit} hit
 * @returns {string}
 */
function describe({ trace, spot }) {
  const lines = spot[2].split(" ").flatMap((value, index) => (value === "?" ? [] : `${trace.names[index]} = ${value}`));
  return [trace.title, ...lines].join("\n");
}

/**
 * @param {SVGSVGElement} svg
 * @param {Trace[]} traces
 * @param {HTMLElement} box
 * @returns {void}
 */
function watch(svg, traces, box) {
  const ring = document.createElementNS("http://www.w3.org/2000/svg", "circle");
  ring.classList.add("ring");
  ring.setAttribute("r", "7");

  const hide = () => {
    box.hidden = true;
    ring.remove();
  };
  /** @param {PointerEvent} event */
  const show = (event) => {
    const pointer = new DOMPoint(event.clientX, event.clientY);
    const hit = nearest(traces, pointer.matrixTransform(svg.getScreenCTM()?.inverse()));
    if (!hit) return hide();
    ring.setAttribute("cx", String(hit.spot[0]));
    ring.setAttribute("cy", String(hit.spot[1]));
    svg.append(ring);
    box.textContent = describe(hit);
    box.hidden = false;
    // Below and to the right of the pointer, unless the window ends there.
    const { clientWidth, clientHeight } = document.documentElement;
    const fitsRight = pointer.x + 16 + box.offsetWidth < clientWidth;
    box.style.left = `${Math.max(0, fitsRight ? pointer.x + 16 : pointer.x - 16 - box.offsetWidth)}px`;
    box.style.top = `${Math.max(0, Math.min(pointer.y + 16, clientHeight - box.offsetHeight))}px`;
  };
  svg.addEventListener("pointermove", show);
  svg.addEventListener("pointerdown", show);
  // A finger leaves as soon as it is lifted, which is when its owner starts to read.
  svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
  addEventListener("scroll", hide, { passive: true });
}

const readout = document.body.appendChild(document.createElement("output"));
readout.className = "readout";
readout.hidden = true;
for (const figure of document.querySelectorAll("figure")) {
  const [svg, data] = [figure.querySelector("svg"), figure.querySelector("script")];
  if (svg && data) watch(svg, JSON.parse(data.text), readout);
}
