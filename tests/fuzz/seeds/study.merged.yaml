parameters: {<<: {a: !!float 2, b: 1-3}, k: a/2}
solver: {linear: {belos: {Verbosity: 1}}}
model:
  kind: quasipolynomial
  terms:
  - coefficients:
    - k -1
    - 1 -
      b
