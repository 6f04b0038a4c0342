% Designs the gain of x'(t) = -k x(t - 1), then maps the abscissa over the delay.

study = sprintf(['parameters: {k: {start: 1}, tau: {from: 0.5, to: 1.5, points: 5}}\n', ...
                 'model: {kind: delay, terms: [{matrix: A, coefficient: k, delay: tau}]}\n', ...
                 'objective: {kind: nominal}\n']);
evaluator = rightmost('parse', study, struct('A', -1));

[abscissa, slope] = rightmost('evaluate', evaluator, 0.25);
[k, best] = rightmost('optimize', evaluator);
map = rightmost('map', evaluator, k);
rightmost('close', evaluator);

fprintf('abscissa %.12g\nslope %.12g\nk %.12g\nobjective %.12g\n', abscissa, slope, k, best);
disp([map.parameters.tau, map.real]);
