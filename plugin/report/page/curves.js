// Charts with one quantity against another.

/**
 * A path with gaps at NaN. Points within half a pixel share one stroke over their whole range.
 * @param {number[]} xs @param {number[]} ys @returns {string}
 */
function polyline(xs, ys) {
  let path = "";
  for (let first = 0, last = 0; first < xs.length; first = last) {
    while (last < xs.length && xs[last] - xs[first] < 0.5) ++last;
    const column = ys.slice(first, last).filter(Number.isFinite);
    if (column.length === 0) continue;
    path += `${Number.isFinite(ys[first - 1]) ? "L" : "M"}${pair(xs[first], column[0])}`;
    path += column.length === 1 ? "h0" : [...extent(column), column.at(-1)].map((y) => `V${y.toFixed(1)}`).join("");
  }
  return path;
}

/** @param {Figure} figure @param {number[]} xs @param {number[]} ys @param {string} colour */
function drawLine(figure, xs, ys, colour) {
  const pen = { fill: "none", stroke: colour, "stroke-linecap": "round", "stroke-linejoin": "round" };
  draw(figure.plot, "path", { class: "curve", d: polyline(xs, ys), ...pen, "stroke-width": 1.8 });
  if (xs.length > 60) return;
  const d = xs.map((x, i) => (Number.isFinite(ys[i]) ? `M${pair(x, ys[i])}h0` : "")).join("");
  draw(figure.plot, "path", { d, ...pen, "stroke-width": 5.5 });
}

/** @param {Figure} figure @param {Results} results @param {Axis} axis */
function drawCurve(figure, results, axis) {
  figure.reset(spanOf(axis), { label: results.quantity, range: extent(results.real), pad: 0.06 });
  if (results.stability) figure.shadeStability("y");
  const xs = axis.values.map((value) => figure.x.at(value));
  const ys = Array.from(results.real, (value) => figure.y.at(value));
  drawLine(figure, xs, ys, INK);
  LABELS.forEach(({ name, rgb }, label) => {
    const dots = new Set(xs.flatMap((x, i) => (results.label(i) === label ? `M${pair(x, ys[i])}h0` : [])));
    if (dots.size === 0) return;
    const pen = { stroke: `rgb(${rgb})`, "stroke-linecap": "round", "stroke-width": xs.length > 60 ? 3.5 : 7 };
    draw(figure.plot, "path", { d: [...dots].join(""), ...pen });
    figure.legend(name, pen.stroke);
  });
  figure.markFailed(xs.filter((_, i) => results.failed(i)).map((x) => [x, BOX.top + 8]));
  figure.describe = (x) => {
    const i = nearestIndex(xs, x);
    return [`${axis.name} = ${format(axis.values[i])}`, ...results.describe(i)];
  };
}

/**
 * Values by step, counted from 1. The first series sets the range; null is a gap.
 * @param {{step: string, quantity: string, log: boolean, series: {name: string, values: number[]}[]}} chart
 */
function showSteps(chart) {
  const figure = new Figure(chart);
  const series = chart.series.map(({ values }) =>
    values.map((value) => (value === null || (chart.log && value <= 0) ? NaN : value)));
  const range = extent(series[0]).map((end) => (chart.log ? end || 1 : end));
  figure.reset({ label: chart.step, range: [1, series[0].length], whole: true, pad: 0.02 },
    { label: chart.quantity, range, log: chart.log, pad: 0.08 });
  const xs = series[0].map((_, i) => figure.x.at(i + 1));
  for (let k = series.length - 1; k >= 0; --k) {
    const colour = k === 0 ? BLUE : "#bbb";
    drawLine(figure, xs, series[k].map((value) => figure.y.at(value)), colour);
    if (series.length > 1) figure.legend(chart.series[k].name, colour);
  }
  figure.describe = (x) => {
    const i = nearestIndex(xs, x);
    const shown = (k) => (Number.isNaN(series[k][i]) ? "none" : format(series[k][i]));
    return [`${chart.step} ${i + 1}`, ...chart.series.map(({ name }, k) => `${name} = ${shown(k)}`)];
  };
}

/**
 * `parts` is empty, or has for each bin the count of each label.
 * @param {{edges: number[], counts: number[], parts: number[][], include?: number[], quantity: string, log?: boolean}} chart
 */
function showHistogram(chart) {
  const { edges, counts, parts } = chart;
  const figure = new Figure(chart);
  figure.reset({ label: chart.quantity, range: extent([...edges, ...(chart.include ?? [])]), log: chart.log, pad: 0.03 },
    { label: "points", range: [0, 1.05 * extent(counts)[1]], whole: true });
  if (chart.stability) figure.shadeStability("x");
  const xs = edges.map((edge) => figure.x.at(edge));
  counts.forEach((total, i) => {
    const bar = draw(figure.plot, "g", { class: "bar", stroke: "white", "stroke-width": 0.5 });
    let below = 0;
    (parts[i] ?? [total]).forEach((count, label) => {
      if (count === 0) return;
      const [bottom, top] = [figure.y.at(below), figure.y.at((below += count))];
      const fill = chart.stability ? `rgb(${LABELS[label].rgb})` : BLUE;
      draw(bar, "rect", { x: xs[i], width: xs[i + 1] - xs[i], y: top, height: bottom - top, fill });
    });
  });
  LABELS.forEach(({ name, rgb }, label) => parts.some((bin) => bin[label] > 0) && figure.legend(name, `rgb(${rgb})`));
  figure.describe = (x) => {
    const i = xs.findLastIndex((edge) => edge <= x);
    if (!(i in counts)) return [];
    const labelled = (parts[i] ?? []).flatMap((count, label) => (count > 0 ? `${count} ${LABELS[label].name}` : []));
    return [`${format(edges[i])} to ${format(edges[i + 1])}`, `${counts[i]} points`, ...labelled];
  };
}
