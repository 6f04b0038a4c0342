"""Designs delayed state feedback for an uncertain oscillator, with SciPy's BFGS."""

import numpy as np
import rightmost
from scipy.optimize import minimize

study = rightmost.Study(
    parameters={"w": {"uniform": [0.9, 1.1]}, "zeta": {"uniform": [0.1, 0.2]}},
    samples=256,
    model={
        "kind": "closed-loop",
        "plant": {"A": [[0, 1], ["-w^2", "-2*w*zeta"]], "B": np.array([[0.0], [1.0]])},
        "controller": {"order": 0, "delay": 1},
    },
    objective={"kind": "mean"},
)
evaluator = rightmost.Evaluator(study)
result = minimize(evaluator, evaluator.start, jac=True, method="BFGS")

for name, value in zip(evaluator.names, result.x, strict=True):
    print(name, value)
print("objective", result.fun)
print("worst", evaluator.map(result.x).real.max())
