// A figure: axes in an SVG that stands alone, with controls, a caption and values on hover.
// Text enters the page only through textContent, so a name cannot become markup.

const WIDTH = 720;
const HEIGHT = 440;
const BOX = { left: 84, right: 600, top: 28, bottom: 388 };

/** @param {Element} parent @param {string} tag @returns {SVGElement} */
function draw(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

/** @param {Element} parent @param {string} tag @returns {HTMLElement} */
function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** @param {number} x @param {number} y @returns {string} */
function pair(x, y) {
  return `${x.toFixed(1)} ${y.toFixed(1)}`;
}

class Figure {
  /** @param {{kind: string, title: string, caption: string}} chart */
  constructor({ kind, title, caption }) {
    const figure = add(document.getElementById("figures"), "figure", { className: kind });
    add(figure, "h2", { textContent: title });
    this.controls = add(figure, "div", { className: "controls" });
    this.svg = draw(figure, "svg", {
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`, width: WIDTH, height: HEIGHT, role: "img",
      "aria-label": title, "font-family": "sans-serif", "font-size": 13, fill: INK,
    });
    add(add(figure, "figcaption", { textContent: `${caption} ` }), "button", {
      textContent: "Save as SVG", onclick: () => this.save(title),
    });
    /** The lines of the tooltip at a pixel. @type {(x: number, y: number) => string[]} */
    this.describe = () => [];
    this.svg.onpointermove = (event) => this.hover(event);
    this.svg.onpointerleave = () => (document.getElementById("tooltip").hidden = true);
  }

  /** Clears the figure and draws its axes. @param {Span} xSpan @param {Span} ySpan */
  reset(xSpan, ySpan) {
    const { left, right, top, bottom } = BOX;
    this.x = new Scale(xSpan, left, right);
    this.y = new Scale(ySpan, bottom, top);
    this.legendRows = 0;
    this.svg.replaceChildren();
    draw(this.svg, "rect", { width: WIDTH, height: HEIGHT, fill: "white" });
    this.plot = draw(this.svg, "g");
    let frame = `M${left} ${top}H${right}V${bottom}H${left}Z`;
    for (const tick of this.x.ticks()) {
      frame += `M${pair(this.x.at(tick), bottom)}v5`;
      this.label(format(tick, 12), this.x.at(tick), bottom + 20, "middle");
    }
    for (const tick of this.y.ticks()) {
      frame += `M${pair(left, this.y.at(tick))}h-5`;
      this.label(format(tick, 12), left - 8, this.y.at(tick) + 4, "end");
    }
    draw(this.svg, "path", { d: frame, fill: "none", stroke: INK });
    this.label(xSpan.label, (left + right) / 2, HEIGHT - 10, "middle");
    this.upright(ySpan.label, 16);
  }

  /** @param {string} text @param {number} x @param {number} y @param {string} anchor */
  label(text, x, y, anchor) {
    return draw(this.svg, "text", { x, y, "text-anchor": anchor }, text);
  }

  /** @param {string} text @param {number} x */
  upright(text, x) {
    const y = (BOX.top + BOX.bottom) / 2;
    this.label(text, x, y, "middle").setAttribute("transform", `rotate(-90 ${x} ${y})`);
  }

  /** @param {string} text @param {string} colour */
  legend(text, colour) {
    const y = BOX.top + 12 + 20 * this.legendRows++;
    draw(this.svg, "circle", { cx: BOX.right + 14, cy: y - 4, r: 4, fill: colour });
    this.label(text, BOX.right + 24, y, "start");
  }

  /**
   * Names the labels that a colour bar does not explain, below the axes on the left.
   * @param {Set<number>} labels @param {string} unprovenSign
   */
  key(labels, unprovenSign) {
    const line = draw(this.svg, "text", { class: "key", x: 4, y: HEIGHT - 10 });
    for (const label of [MARGINAL, UNDECIDED, UNPROVEN].filter((shown) => labels.has(shown))) {
      const { name, rgb } = LABELS[label];
      draw(line, "tspan", { dx: 8, fill: label === UNPROVEN ? INK : `rgb(${rgb})` }, label === UNPROVEN ? unprovenSign : "■");
      draw(line, "tspan", { dx: 3 }, name);
    }
  }

  /** Tints the two sides of zero along an axis. @param {"x" | "y"} axis */
  shadeStability(axis) {
    const { left, right, top, bottom } = BOX;
    const zero = this[axis].at(0);
    const sides = axis === "x"
      ? [`M${left} ${top}H${zero}V${bottom}H${left}`, `M${right} ${top}H${zero}V${bottom}H${right}`]
      : [`M${left} ${bottom}V${zero}H${right}V${bottom}`, `M${left} ${top}V${zero}H${right}V${top}`];
    draw(this.plot, "path", { d: sides[0], fill: "#f0f6fa" });
    draw(this.plot, "path", { d: sides[1], fill: "#fdf0e9" });
    const line = axis === "x" ? `M${zero} ${top}V${bottom}` : `M${left} ${zero}H${right}`;
    draw(this.plot, "path", { d: line, stroke: INK, "stroke-dasharray": "4 3" });
  }

  /** Crosses, of which those that would overlap are drawn once. @param {number[][]} pixels */
  markFailed(pixels) {
    if (pixels.length === 0) return;
    const apart = new Map(pixels.map(([x, y]) => [(x >> 3) * HEIGHT + (y >> 3), [x, y]]));
    const d = [...apart.values()].map(([x, y]) => `M${pair(x - 4, y - 4)}l8 8m0 -8l-8 8`).join("");
    draw(this.plot, "path", { class: "failed", d, stroke: "black", "stroke-width": 1.5 });
    this.label("× failed", BOX.right, BOX.top - 9, "end");
  }

  /** @param {DivergingScale} scale @param {string} text */
  colourBar(scale, text) {
    const left = BOX.right + 14;
    const half = (BOX.bottom - BOX.top) / 2;
    const steps = 45;
    for (let i = -steps; i < steps; ++i) {
      draw(this.svg, "rect", {
        x: left, y: BOX.top + half * (1 - (i + 1) / steps), width: 16, height: half / steps,
        fill: `rgb(${DivergingScale.rgb((i + 0.5) / steps)})`, "shape-rendering": "crispEdges",
      });
    }
    const ticks = [...roundNumbers(-scale.below, 0, 3, 0), ...roundNumbers(0, scale.above, 3, 0)];
    for (const tick of new Set(ticks)) {
      const y = BOX.top + half * (1 - scale.share(tick));
      draw(this.svg, "path", { d: `M${pair(left + 16, y)}h4`, stroke: INK });
      this.label(format(tick), left + 23, y + 4, "start");
    }
    this.upright(text, WIDTH - 8);
  }

  /** @param {string} text @param {string[]} choices @param {number} chosen @param {Function} redraw */
  choice(text, choices, chosen, redraw) {
    const select = add(add(this.controls, "label", { textContent: text }), "select");
    for (const textContent of choices) add(select, "option", { textContent });
    return Object.assign(select, { selectedIndex: chosen, onchange: redraw });
  }

  /**
   * Describes the mark nearest to the pointer.
   * @param {number[][]} pixels @param {(mark: number) => string[]} describe
   */
  describeNearest(pixels, describe) {
    this.describe = (x, y) => {
      let [nearest, least] = [-1, 30];
      pixels.forEach((pixel, i) => {
        const distance = Math.hypot(pixel[0] - x, pixel[1] - y);
        if (distance < least) [nearest, least] = [i, distance];
      });
      return nearest < 0 ? [] : describe(nearest);
    };
  }

  /** @param {PointerEvent} event */
  hover({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    const inside = x > BOX.left - 4 && x < BOX.right + 4 && y > BOX.top - 4 && y < BOX.bottom + 4;
    const tooltip = document.getElementById("tooltip");
    tooltip.textContent = inside ? this.describe(x, y).join("\n") : "";
    tooltip.hidden = tooltip.textContent === "";
    tooltip.style.left = `${Math.min(clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
    tooltip.style.top = `${Math.min(clientY + 14, innerHeight - tooltip.offsetHeight)}px`;
  }

  /** @param {string} title */
  save(title) {
    const file = new Blob([new XMLSerializer().serializeToString(this.svg)], { type: "image/svg+xml" });
    const download = `${title.toLowerCase().replaceAll(" ", "-")}.svg`;
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download }).click();
  }
}
