rightmost_add_layer(solvers
  all_roots.cpp
  blas_memory.cpp
  cancellation.cpp
  certificate/abscissa.cpp
  certificate/cell_counter.cpp
  certificate/cell_sweep.cpp
  certificate/certificate.cpp
  certificate/closing_in.cpp
  certificate/exclusion.cpp
  certificate/point_forms.cpp
  certificate/prepared_model.cpp
  certificate/root_finder.cpp
  certificate/root_list.cpp
  certificate/subsystem_solver.cpp
  certificate/verdict.cpp
  dense/band_matrix.cpp
  dense/lapack.cpp
  dense/low_rank.cpp
  design/bfgs.cpp
  design/design_evaluator.cpp
  design/eigenvector_space.cpp
  design/sensitivity.cpp
  design/sparse_sensitivity.cpp
  design/spectra.cpp
  detached_step.cpp
  exact/exact_expansion.cpp
  exact/exact_number.cpp
  exact/long_summands.cpp
  forms/band_form.cpp
  forms/count.cpp
  forms/delay_system.cpp
  forms/determinant_plan.cpp
  forms/expansion.cpp
  forms/far_field.cpp
  forms/matrix_enclosure.cpp
  forms/matrix_form.cpp
  forms/moduli.cpp
  forms/scalar_enclosure.cpp
  forms/scalar_form.cpp
  forms/taylor_model.cpp
  forms/uncertain_system.cpp
  linear/amesos2.cpp
  linear/approximate_inverses.cpp
  linear/belos.cpp
  linear/module.cpp
  linear/shifted_inverse.cpp
  map_solver.cpp
  methods/band_count.cpp
  methods/dense_points.cpp
  methods/finding.cpp
  methods/plan.cpp
  methods/pointwise.cpp
  methods/pra_variants.cpp
  methods/probe_points.cpp
  methods/shared_space_method.cpp
  methods/spot_check.cpp
  methods/track.cpp
  parallel.cpp
  pointwise/extreme_eigenvalue.cpp
  pointwise/krylov_schur.cpp
  pointwise/local_solve.cpp
  pointwise/spectrum_outline.cpp
  pra/active_set.cpp
  pra/compression.cpp
  pra/grid_levels.cpp
  pra/growing_block.cpp
  pra/landmarks.cpp
  pra/orthonormal_basis.cpp
  pra/pra_loop.cpp
  pra/projected_delay_system.cpp
  pra/projected_family.cpp
  pra/projected_pencil.cpp
  pra/ritz_pairs.cpp
  pra/search_space.cpp
  pra/shift_invert_corrector.cpp
  pra/sweep.cpp
  pra/tensor_train.cpp
  roots/cluster.cpp
  roots/collocation.cpp
  roots/difference_equation.cpp
  roots/normal_form.cpp
  roots/null_vectors.cpp
  roots/root_search.cpp
  roots/root_set.cpp
  roots/slow_modes.cpp
  statistics.cpp
  threads.cpp
  trilinos_lock.cpp)
target_link_libraries(rightmost_solvers
  PUBLIC rightmost_models
  PRIVATE rightmost_trilinos OpenMP::OpenMP_CXX Boost::headers ${CMAKE_DL_LIBS})
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_source_files_properties(linear/module.cpp PROPERTIES
  COMPILE_DEFINITIONS RIGHTMOST_BIN_TO_LIB="${bin_to_lib}")

add_library(rightmost_multigrid MODULE linear/multigrid/muelu_cycle.cpp)
target_link_libraries(rightmost_multigrid PRIVATE rightmost_trilinos)
set_target_properties(rightmost_multigrid PROPERTIES CXX_STANDARD 17)
install(TARGETS rightmost_multigrid DESTINATION ${CMAKE_INSTALL_LIBDIR})
