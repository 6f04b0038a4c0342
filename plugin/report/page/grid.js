// Chooses the view of a grid: a curve, a heat map, or heat maps of slices.

/** @param {{axes: Axis[]}} chart */
function showGrid(chart) {
  const { axes } = chart;
  const [figure, results] = [new Figure(chart), new Results(chart)];
  if (axes.length === 1) return drawCurve(figure, results, axes[0]);
  const scale = new DivergingScale(results.real);
  const strides = axes.map((_, k) => axes.slice(k + 1).reduce((size, axis) => size * axis.values.length, 1));
  if (axes.length === 2) return drawHeatMap(figure, results, scale, axes[0], axes[1], (i, j) => i * strides[0] + j);

  const names = axes.map(({ name }) => name);
  const across = figure.choice("across", names, 0, redraw);
  const up = figure.choice("up", names, 1, redraw);
  const rest = figure.choice("others", ["at a value", "at their worst"], 0, redraw);
  const sliders = axes.map(({ name, values }) => add(add(figure.controls, "label", { textContent: name }), "input", {
    type: "range", min: 0, max: values.length - 1, value: values.length >> 1, oninput: redraw,
  }));

  function redraw() {
    if (up.selectedIndex === across.selectedIndex) up.selectedIndex = across.selectedIndex === 0 ? 1 : 0;
    const [a, b] = [across.selectedIndex, up.selectedIndex];
    const worst = rest.selectedIndex === 1;
    const held = [];
    let offsets = [0];
    axes.forEach(({ name, values }, k) => {
      const shown = k === a || k === b;
      sliders[k].parentNode.style.display = shown || worst ? "none" : "";
      if (shown) return;
      const positions = worst ? [...values.keys()] : [sliders[k].valueAsNumber];
      offsets = offsets.flatMap((offset) => positions.map((position) => offset + position * strides[k]));
      held.push(worst ? `worst ${name}` : `${name} = ${format(values[positions[0]])}`);
    });
    const slice = axes[a].values.map((_, i) => axes[b].values.map((_, j) => {
      const first = i * strides[a] + j * strides[b];
      return offsets.reduce((point, offset) => results.worse(point, first + offset), first + offsets[0]);
    }));
    drawHeatMap(figure, results, scale, axes[a], axes[b], (i, j) => slice[i][j]);
    figure.label(held.join(", "), BOX.left, BOX.top - 9, "start");
  }
  redraw();
}
