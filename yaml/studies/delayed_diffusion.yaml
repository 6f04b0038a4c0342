# A reaction-diffusion equation with delayed feedback: 16,129 unknowns at 1000 points.
parameters:
  a: {from: 0, to: 3, points: 10}
  b: {from: -2, to: 1, points: 10}
  tau: {from: 1, to: 2, points: 10}
model: {kind: delayed-diffusion, grid: 127, reaction: a, feedback: b, delay: tau}
