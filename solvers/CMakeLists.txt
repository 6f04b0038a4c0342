rightmost_add_layer(solvers
  all_roots.cpp
  blas_memory.cpp
  cancellation.cpp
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
  linear/amesos2.cpp
  linear/approximate_inverses.cpp
  linear/belos.cpp
  linear/module.cpp
  linear/shifted_inverse.cpp
  map_solver.cpp
  methods/band_count.cpp
  methods/choose_method.cpp
  methods/finding.cpp
  methods/pointwise.cpp
  methods/pra_variants.cpp
  methods/probe_points.cpp
  methods/shared_space_method.cpp
  methods/spot_check.cpp
  methods/track.cpp
  parallel.cpp
  pointwise/dense_points.cpp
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
  roots/band_form.cpp
  roots/cluster.cpp
  roots/collocation.cpp
  roots/count.cpp
  roots/delay_system.cpp
  roots/determinant_plan.cpp
  roots/difference_equation.cpp
  roots/expansion.cpp
  roots/matrix_form.cpp
  roots/normal_form.cpp
  roots/null_vectors.cpp
  roots/root_finder.cpp
  roots/root_search.cpp
  roots/root_set.cpp
  roots/scalar_form.cpp
  roots/slow_modes.cpp
  roots/subsystem_solver.cpp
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
