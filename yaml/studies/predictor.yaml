# Predictor feedback for an unstable plant: a distributed delay, over the true delay and the gain.
parameters:
  tau: {from: 0.7, to: 1.3, points: 61}
  k: {from: 1.05, to: 3, points: 40}
model:
  kind: equations
  equations:
    - x' = x + u(t - tau)
    - u = -k*(exp(1)*x + integral(exp(r)*u(t - r), r, 0, 1))
