// Charts with a mark for each point or root.

/** Points that lie on no grid, against one or two of their parameters. @param {{axes: Axis[]}} chart */
function showScatter(chart) {
  const { axes } = chart;
  const [figure, results] = [new Figure(chart), new Results(chart)];
  const scale = new DivergingScale(results.real);
  const columns = [...axes, { name: results.quantity, values: results.real }];
  const across = figure.choice("across", axes.map(({ name }) => name), 0, redraw);
  const up = figure.choice("up", columns.map(({ name }) => name), 1, redraw);

  function redraw() {
    const [x, y] = [columns[across.selectedIndex], columns[up.selectedIndex]];
    figure.reset(...[x, y].map(({ name, values }) => ({ label: name, range: extent(values), pad: 0.04 })));
    if (y.values === results.real && results.stability) figure.shadeStability("y");
    const pixels = x.values.map((value, i) =>
      [figure.x.at(value), Number.isNaN(y.values[i]) ? BOX.top + 8 : figure.y.at(y.values[i])]);
    const solved = [...pixels.keys()].filter((i) => !results.failed(i));
    // The worst points go on top.
    for (const i of solved.sort((a, b) => results.labels[a] - results.labels[b] || results.real[a] - results.real[b])) {
      const colour = `rgb(${results.rgb(i, scale)})`;
      const look = results.label(i) === UNPROVEN
        ? { fill: "none", stroke: colour, "stroke-width": 1.4 }
        : { fill: colour, stroke: "#777", "stroke-width": 0.3 };
      draw(figure.plot, "circle", {
        cx: pixels[i][0].toFixed(1), cy: pixels[i][1].toFixed(1), r: pixels.length > 2000 ? 2.2 : 3.5,
        ...look,
      });
    }
    figure.markFailed(pixels.filter((_, i) => results.failed(i)));
    figure.key(new Set(solved.map((i) => results.label(i))), "○");
    figure.colourBar(scale, results.quantity);
    figure.describeNearest(pixels, (i) =>
      [...axes.map(({ name, values }) => `${name} = ${format(values[i])}`), ...results.describe(i)]);
  }
  redraw();
}

/**
 * Sets of roots with their conjugates; the last set is filled. A root is [real, imag, multiplicity].
 * @param {{sets: {name: string, roots: number[][]}[], include: number[]}} chart
 */
function showSpectrum(chart) {
  const figure = new Figure(chart);
  const marks = chart.sets.flatMap(({ name, roots }, set) => roots.flatMap(([real, imag, count]) =>
    (imag === 0 ? [0] : [imag, -imag]).map((part) => ({ name, set, real, imag: part, count }))));
  figure.reset({ label: "real part", range: extent([...chart.include, ...marks.map(({ real }) => real)]), pad: 0.06 },
    { label: "imaginary part", range: extent(marks.map(({ imag }) => imag)), pad: 0.06 });
  figure.shadeStability("x");
  const isLast = (set) => set === chart.sets.length - 1;
  const pixels = marks.map(({ real, imag }) => [figure.x.at(real), figure.y.at(imag)]);
  marks.forEach(({ set, count }, i) => {
    const [cx, cy] = pixels[i];
    const look = isLast(set) ? { r: 3.5, fill: INK } : { r: 5, fill: "none", stroke: "#e08214", "stroke-width": 1.8 };
    draw(figure.plot, "circle", { class: "root", cx, cy, ...look });
    if (count > 1) figure.label(`×${count}`, cx + 6, cy - 6, "start");
  });
  if (chart.sets.length > 1) chart.sets.forEach(({ name }, set) => figure.legend(name, isLast(set) ? INK : "#e08214"));
  figure.describeNearest(pixels, (i) => [marks[i].name, `real = ${format(marks[i].real)}`,
    `imag = ${format(marks[i].imag)}`, `multiplicity ${marks[i].count}`]);
}
