// The parametric shift-inverted residual Arnoldi method: section 6 of the paper, which
// residual_arnoldi.cpp cites.
//
// In place of the residuals R, the subspace gains the solutions of
//
//   A_0 U = R,   A_0 = A(w_0) - sigma I,
//
// which need only the relative accuracy eta_R. If A(w) - A(w_0) = sum of f_i(w) u_i q_i^T, then by
// the Sherman-Morrison-Woodbury formula
//
//   (A(w) - sigma I)^-1 r  lies in  span(A_0^-1 r, A_0^-1 u_1, ..., A_0^-1 u_m).
//
// So with the A_0^-1 u_i kept in the subspace, one matrix is an exact shift-and-invert for all
// samples. For terms of high rank it is a preconditioner. Where that stagnates, we add a further
// pole (w, sigma), and each residual is solved with the pole that suits it.

#include "solvers/pra/residual_arnoldi.hpp"

namespace rightmost::detail {

void shift_invert_residual_arnoldi(PraSteps& pra, ShiftInvert& a0) {
  while (true) {
    pra.solve_reduced_problems();
    pra.add_pole_where_stagnating(a0);
    if (pra.is_out_of_iterations()) return;
    if (pra.has_converged()) {
      if (pra.probe_cluster(a0)) continue;
      return;
    }
    if (pra.is_full()) pra.restart(a0.woodbury_vectors());
    MultiVector u;
    for (const auto& [pole, pairs] : pra.unconverged_pairs_by_pole(a0)) {
      const FactoredImage w = pra.apply_to_low_rank(pra.eigenvectors(pairs));
      const MultiVector r = pra.residual_basis(w);
      pra.on_long_vectors([&, i = pole] { u = u.joined(a0.solve(i, r)); });  // A_0 U = R
    }
    if (!pra.add_to_subspace(u)) return;
  }
}

}  // namespace rightmost::detail
