// The parametric residual Arnoldi method (PRA).
//
// K. Ruymbeek, K. Meerbergen and W. Michiels, "Tensor-Krylov method for computing eigenvalues of
// parameter-dependent matrices", Algorithm 3. This is "the paper" in all of solvers/.
//
// For A(w) = sum of f_i(w) A_i, one real subspace with orthonormal basis V serves all samples w_j.
// With the paper's line numbers:
//
//    2  while a residual is too large
//    4    solve the reduced problems V^T A(w_j) V x_j = lambda_j x_j,   X = [x_1, x_2, ...]
//    6    if V is full, restart from the span of X
//   10    U Z = lowrank(X, eta_X)
//   11    A(V U Z) = W_U W_Z,   W_U = [A_1 V U, ..., A_m V U],   W_Z stacks Z diag(f_i(w_j))
//   12    R = (I - V V^T) W_U W_Z,   the residuals
//   14    U = lowrank(R, eta_R)
//    3    add U to the subspace
//
// A mass matrix and delays enter as g_i(w, lambda) in place of f_i(w). docs/methods.md lists where
// we depart from the paper, and greedy_pra.hpp says which points are the samples.

#include "solvers/pra/residual_arnoldi.hpp"

namespace rightmost::detail {

void parametric_residual_arnoldi(PraSteps& pra) {
  while (true) {
    pra.solve_reduced_problems();  // 4, 5
    if (pra.is_out_of_iterations()) return;
    if (pra.is_full() && !pra.has_converged()) pra.restart();  // 6 to 8
    if (pra.has_converged()) return;                           // 2
    const RitzBlock x = pra.eigenvectors(pra.samples().unconverged_pairs());
    const FactoredImage w = pra.apply_to_low_rank(x);  // 10, 11
    const MultiVector u = pra.residual_basis(w);       // 12 to 14
    if (!pra.add_to_subspace(u)) return;               // 3
  }
}

}  // namespace rightmost::detail
