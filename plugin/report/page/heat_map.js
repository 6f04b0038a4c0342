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
 * A dot shows the worst point under it, so that no thin unstable band is lost.
 * @param {Results} results @param {DivergingScale} scale @param {number[]} xs @param {number[]} ys
 * @param {(i: number, j: number) => number} pointAt @returns {string}
 */
function paintImage(results, scale, xs, ys, pointAt) {
  const [columns, rows] = [indicesByDot(xs), indicesByDot(ys).reverse()];
  const image = new ImageData(columns.length, rows.length);
  let [offset, last, colour] = [0, -1, []];
  for (const [firstRow, lastRow] of rows) {
    for (const [firstColumn, lastColumn] of columns) {
      let worst = pointAt(firstColumn, firstRow);
      for (let i = firstColumn; i <= lastColumn; ++i) {
        for (let j = firstRow; j <= lastRow; ++j) worst = results.worse(worst, pointAt(i, j));
      }
      if (worst !== last) {
        const rgb = results.failed(worst) ? [170, 170, 170] : DivergingScale.rgb(scale.share(results.real[worst]));
        [last, colour] = [worst, [...rgb, 255]];
      }
      for (const byte of colour) image.data[offset++] = byte;
    }
  }
  const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas.toDataURL();
}

/**
 * The line where the value is zero, by marching squares. It skips cells with a failed corner.
 * @param {number[]} xs @param {number[]} ys @param {(i: number, j: number) => number} valueAt
 * @returns {string}
 */
function zeroLine(xs, ys, valueAt) {
  let path = "";
  for (let i = 1; i < xs.length; ++i) {
    for (let j = 1; j < ys.length; ++j) {
      const values = [valueAt(i - 1, j - 1), valueAt(i, j - 1), valueAt(i, j), valueAt(i - 1, j)];
      const stable = values.filter((value) => value < 0).length;
      if (stable % 4 === 0 || !values.every(Number.isFinite)) continue;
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
      for (let k = 0; k < crossings.length; k += 2) path += `M${crossings[k]}L${crossings[k + 1]}`;
    }
  }
  return path;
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
    draw(figure.plot, "path", {
      class: "boundary", d: zeroLine(xs, ys, (i, j) => results.real[pointAt(i, j)]),
      stroke: "black", "stroke-width": 1.5, "stroke-linecap": "round",
    });
  }
  const failed = [];
  xs.forEach((x, i) => ys.forEach((y, j) => results.failed(pointAt(i, j)) && failed.push([x, y])));
  figure.markFailed(failed);
  figure.colourBar(scale, results.quantity);
  figure.describe = (x, y) => {
    const [i, j] = [nearestIndex(xs, x), nearestIndex(ys, y)];
    return [`${across.name} = ${format(across.values[i])}`, `${up.name} = ${format(up.values[j])}`,
      ...results.describe(pointAt(i, j))];
  };
}
