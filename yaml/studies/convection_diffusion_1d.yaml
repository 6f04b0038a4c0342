# The paper's first example: 10,000 unknowns, far from normal at the low end of c.
parameters:
  c: {from: -2.5, to: 2.5, points: 100}
model: {kind: convection-diffusion, grid: 100, c1: c, c2: 1, d11: 1.1, d22: 1, d12: 1}
