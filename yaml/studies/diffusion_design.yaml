# The best worst-case gain for delayed diffusion with 10,000 unknowns: `rightmost optimize`.
parameters:
  a: {uniform: [1.5, 2.5]}
  tau: {uniform: [0.8, 1.2]}
  b: {start: -1, bounds: [-2, 0]}
samples: 32
model: {kind: delayed-diffusion, grid: 100, reaction: a, feedback: b, delay: tau}
objective: {kind: worst}
