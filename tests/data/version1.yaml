parameters:
  c: {from: 0, to: 2, points: 6}
  d: 1.5
model: {kind: convection-diffusion, grid: 6, c1: c^2/2 - sqrt(d), d11: d, d22: 1}
solver: {method: shift-invert-pra}
