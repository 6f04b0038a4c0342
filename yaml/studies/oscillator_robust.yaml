# The delayed feedback with the fastest decay for every oscillator in a box: `rightmost optimize`.
parameters:
  w: {uniform: [0.9, 1.1]}
  zeta: {uniform: [0.1, 0.2]}
  tau: {uniform: [0.9, 1.1]}
  K1: {start: 0.2}
  K2: {start: 0.2}
model:
  kind: delay
  terms:
    - matrix: [[0, 1], [-w^2, -2*w*zeta]]
    - {matrix: [[0, 0], [K1, K2]], delay: tau}
objective: {kind: worst, over: box}
