# Stability lobes of turning: the delay is one revolution, and the gain the width of the cut.
parameters:
  tau: {from: 1, to: 30, points: 120}
  width: {from: 0.01, to: 0.4, points: 60}
model:
  kind: quasipolynomial
  terms:
    - coefficients: [1 + width, 0.04, 1]
    - {coefficients: [-width], delay: tau}
