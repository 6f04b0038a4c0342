rightmost_add_layer(models
  affine_family.cpp
  balancing.cpp
  band_order.cpp
  chebyshev.cpp
  closed_loop.cpp
  communicator.cpp
  expression.cpp
  expression_parser.cpp
  generator.cpp
  limits.cpp
  model.cpp
  parameter_set.cpp
  pde_models.cpp
  product_form.cpp
  quasipolynomial.cpp
  roll_call.cpp
  sampling.cpp
  sparse_matrix.cpp
  subsystems.cpp
  tpetra/multi_vector.cpp
  tpetra/operator.cpp
  undefined_points.cpp
  wording.cpp)
target_link_libraries(rightmost_models
  PUBLIC rightmost_dense fmt::fmt
  PRIVATE rightmost_trilinos Boost::headers)
