# A Smith predictor built for a dead time of 2, over the true dead time and the gain.
parameters:
  tau: {from: 0.5, to: 4, points: 71}
  k: {from: 0.2, to: 8, points: 40}
model:
  kind: feedback
  plant: exp(-tau*s)/(s + 1)
  controller: k*(1 + 1/s)/(1 + k*(1 + 1/s)*(1 - exp(-2*s))/(s + 1))
