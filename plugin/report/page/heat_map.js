// The chart of two swept parameters. `pointAt(i, j)` gives the result in column i and row j.

/** @typedef {{name: string, values: number[], log: boolean}} Axis */

/** @param {Axis} axis @returns {Span} */
function spanOf({ name, values, log }) {
  return { label: name, range: [values[0], values.at(-1)], log };
}

/** @param {number[]} pixels monotonic @param {number} pixel @returns {number} */
function nearestIndex(pixels, pixel) {
  const direction = Math.sign(pixels.at(-1) - pixels[0]);
  let [low, high] = [0, pixels.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (direction * (pixels[middle] - pixel) < 0) low = middle;
    else high = middle;
  }
  return Math.abs(pixels[low] - pixel) <= Math.abs(pixels[high] - pixel) ? low : high;
}

/** For each dot of the image, the first and last index under it. @param {number[]} pixels */
function indicesByDot(pixels, dotsPerPixel = 2) {
  const length = Math.round(dotsPerPixel * Math.abs(pixels.at(-1) - pixels[0]));
  const at = (dot) => nearestIndex(pixels, pixels[0] + (dot / length) * (pixels.at(-1) - pixels[0]));
  return Array.from({ length }, (_, dot) => [at(dot), at(dot + 1)]);
}

/**
 * A dot shows the worst point under it, so that no thin unstable band is lost. What is not proven
 * is hatched.
 * @param {Results} results @param {DivergingScale} scale @param {number[]} xs @param {number[]} ys
 * @param {(i: number, j: number) => number} pointAt @returns {string}
 */
function paintImage(results, scale, xs, ys, pointAt) {
  const [columns, rows] = [indicesByDot(xs), indicesByDot(ys).reverse()];
  const image = new ImageData(columns.length, rows.length);
  const hatch = [90, 90, 90, 255];
  let [offset, last, colour] = [0, -1, []];
  for (const [row, [firstRow, lastRow]] of rows.entries()) {
    for (const [column, [firstColumn, lastColumn]] of columns.entries()) {
      let worst = pointAt(firstColumn, firstRow);
      for (let i = firstColumn; i <= lastColumn; ++i) {
        for (let j = firstRow; j <= lastRow; ++j) worst = results.worse(worst, pointAt(i, j));
      }
      if (worst !== last) [last, colour] = [worst, [...results.rgb(worst, scale), 255]];
      const hatched = (row + column) % 20 < 2 && results.label(worst) === UNPROVEN;
      for (const byte of hatched ? hatch : colour) image.data[offset++] = byte;
    }
  }
  const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas.toDataURL();
}

/**
 * The line where `real` is zero, by marching squares. It skips cells with a failed corner, and is an
 * estimate in those with an unsure one.
 * @param {Results} results @param {number[]} xs @param {number[]} ys
 * @param {(i: number, j: number) => number} pointAt @returns {{proven: string, estimated: string}}
 */
function zeroLine(results, xs, ys, pointAt) {
  const paths = { proven: "", estimated: "" };
  for (let i = 1; i < xs.length; ++i) {
    for (let j = 1; j < ys.length; ++j) {
      const corners = [pointAt(i - 1, j - 1), pointAt(i, j - 1), pointAt(i, j), pointAt(i - 1, j)];
      const values = corners.map((point) => results.real[point]);
      const negative = values.filter((value) => value < 0).length;
      if (negative % 4 === 0 || !values.every(Number.isFinite)) continue;
      const [x, y] = [[xs[i - 1], xs[i], xs[i], xs[i - 1]], [ys[j - 1], ys[j - 1], ys[j], ys[j]]];
      const crossings = [];
      for (let k = 0; k < 4; ++k) {
        const next = (k + 1) % 4;
        if (values[k] < 0 === values[next] < 0) continue;
        const share = values[k] / (values[k] - values[next]);
        crossings.push(pair(x[k] + share * (x[next] - x[k]), y[k] + share * (y[next] - y[k])));
      }
      // At a saddle the stable corners are cut off, since nothing is known between them.
      if (values[0] < 0) crossings.push(crossings.shift());
      const kind = corners.some((point) => results.isUnsure(point)) ? "estimated" : "proven";
      // The pieces are not joined, so a fine grid gets its dashes by leaving some out.
      const isFine = Math.hypot(x[1] - x[0], y[2] - y[1]) < 8;
      const isSteep = Math.abs((values[1] - values[0]) * (y[3] - y[0])) > Math.abs((values[3] - values[0]) * (x[1] - x[0]));
      if (kind === "estimated" && isFine && (isSteep ? y[0] : x[0]) % 16 >= 10) continue;
      for (let k = 0; k < crossings.length; k += 2) paths[kind] += `M${crossings[k]}L${crossings[k + 1]}`;
    }
  }
  return paths;
}

/**
 * @param {Figure} figure @param {Results} results @param {DivergingScale} scale
 * @param {Axis} across @param {Axis} up @param {(i: number, j: number) => number} pointAt
 */
function drawHeatMap(figure, results, scale, across, up, pointAt) {
  figure.reset(spanOf(across), spanOf(up));
  const xs = across.values.map((value) => figure.x.at(value));
  const ys = up.values.map((value) => figure.y.at(value));
  const image = draw(figure.plot, "image", {
    x: BOX.left, y: BOX.top, width: BOX.right - BOX.left, height: BOX.bottom - BOX.top,
    preserveAspectRatio: "none",
  });
  // Drawing programs still want the xlink form.
  image.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", paintImage(results, scale, xs, ys, pointAt));
  if (results.stability) {
    const { proven, estimated } = zeroLine(results, xs, ys, pointAt);
    const pen = { stroke: "black", "stroke-width": 1.5 };
    draw(figure.plot, "path", { class: "boundary", d: proven, ...pen, "stroke-linecap": "round" });
    draw(figure.plot, "path", { class: "estimate", d: estimated, ...pen, "stroke-dasharray": "4 6" });
  }
  const [failed, labels] = [[], new Set()];
  xs.forEach((x, i) => ys.forEach((y, j) => {
    if (results.failed(pointAt(i, j))) failed.push([x, y]);
    labels.add(results.label(pointAt(i, j)));
  }));
  figure.markFailed(failed);
  figure.key(labels, "▨");
  figure.colourBar(scale, results.quantity);
  figure.describe = (x, y) => {
    const [i, j] = [nearestIndex(xs, x), nearestIndex(ys, y)];
    return [`${across.name} = ${format(across.values[i])}`, `${up.name} = ${format(up.values[j])}`,
      ...results.describe(pointAt(i, j))];
  };
}
