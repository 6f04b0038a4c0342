# The paper's example with three parameters: 1024 unknowns at 27,000 points.
parameters:
  a: {from: 4, to: 6, points: 30}
  b: {from: 4, to: 6, points: 30}
  d: {from: -1.1, to: -0.9, points: 30}
model: {kind: convection-diffusion, grid: 32, c1: a, c2: b, d11: d, d22: d, d12: 0}
target: leftmost
