// The cells that are proven between the points, and the exact boundary.

const TILE_FILLS = { stable: "#d3e5f3", unstable: "#fbdccb", undecided: "#f7e3a1" };

/** From violet through green to orange. @param {number} share @returns {string} */
function frequencyColour(share) {
  return `hsl(${Math.round(280 - 255 * share)} 85% 33%)`;
}

/** @param {Figure} figure @param {number} low @param {number} high */
function drawFrequencyBar(figure, low, high) {
  const [left, steps] = [BOX.right + 14, 60];
  const height = (BOX.bottom - BOX.top) / steps;
  for (let i = 0; i < steps; ++i) {
    draw(figure.svg, "rect", {
      x: left, y: BOX.bottom - (i + 1) * height, width: 16, height,
      fill: frequencyColour((i + 0.5) / steps), "shape-rendering": "crispEdges",
    });
  }
  for (const tick of roundNumbers(low, high, 5, 0)) {
    const y = BOX.bottom + ((tick - low) / (high - low)) * (BOX.top - BOX.bottom);
    figure.label(format(tick), left + 23, y + 4, "start");
  }
  figure.upright("crossing frequency", WIDTH - 8);
}

/**
 * A tile is [left, right, bottom, top, label], and a point of the boundary [x, y, frequency]. The
 * frequency is null where it is infinite.
 * @param {{axes?: Span[], tiles: number[][], boundary: number[][]}} chart
 */
function showProof(chart) {
  const { axes, tiles, boundary } = chart;
  const figure = new Figure(chart);
  if (!axes) return figure.svg.remove();
  figure.reset(axes[0], axes[1]);
  const boxes = tiles.map(([left, right, bottom, top, label]) => (
    [figure.x.at(left), figure.x.at(right), figure.y.at(top), figure.y.at(bottom), LABELS[label].name]));
  for (const [name, fill] of Object.entries(TILE_FILLS)) {
    const d = boxes.filter((box) => box[4] === name)
      .map(([left, right, top, bottom]) => `M${pair(left, top)}H${right.toFixed(1)}V${bottom.toFixed(1)}H${left.toFixed(1)}Z`);
    draw(figure.plot, "path", { class: `${name}-cells`, d: d.join(""), fill, stroke: "white", "stroke-width": 0.4 });
  }

  let [low, high] = extent(boundary.map((point) => point[2]));
  if (high - low <= 1e-6 * high) [low, high] = [0, 2 * high || 1];
  const pixels = boundary.map(([x, y]) => [figure.x.at(x), figure.y.at(y)]);
  const dots = new Map();
  boundary.forEach(([, , frequency], i) => {
    const colour = frequency === null ? "black" : frequencyColour((frequency - low) / (high - low));
    dots.set(colour, `${dots.get(colour) ?? ""}M${pair(...pixels[i])}h0`);
  });
  for (const [stroke, d] of dots) draw(figure.plot, "path", { class: "crossings", d, stroke, "stroke-width": 3, "stroke-linecap": "round" });
  if (boundary.length > 0) drawFrequencyBar(figure, low, high);

  figure.describe = (x, y) => {
    const distances = pixels.map((pixel) => Math.hypot(pixel[0] - x, pixel[1] - y));
    const nearest = distances.reduce((best, distance, i) => (distance < (distances[best] ?? 5) ? i : best), -1);
    if (nearest >= 0) {
      const point = boundary[nearest];
      return [...axes.map(({ label }, k) => `${label} = ${format(point[k], 9)}`), `crossing frequency = ${format(point[2] ?? Infinity)}`];
    }
    const name = boxes.find(([left, right, top, bottom]) => left <= x && x <= right && top <= y && y <= bottom)?.[4];
    return name ? [name === "undecided" ? name : `proven ${name}`] : [];
  };
}
