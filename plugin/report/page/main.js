const VIEWS = { grid: showGrid, proof: showProof, scatter: showScatter, histogram: showHistogram, steps: showSteps, spectrum: showSpectrum };

for (const chart of JSON.parse(document.getElementById("charts").textContent)) VIEWS[chart.kind](chart);
