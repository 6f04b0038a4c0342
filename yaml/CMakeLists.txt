rightmost_add_layer(yaml
  decimal_commas.cpp
  document.cpp
  files/binary_matrix.cpp
  files/line_reader.cpp
  files/mat_file.cpp
  files/matrix_file.cpp
  files/matrix_market.cpp
  files/npy.cpp
  files/points_file.cpp
  files/table.cpp
  files/text_file.cpp
  files/text_matrix.cpp
  loop_reader.cpp
  matrix_reader.cpp
  model_reader.cpp
  named_function.cpp
  node.cpp
  numbers.cpp
  options_reader.cpp
  parameter_reader.cpp
  pasted_matrix.cpp
  study_reader.cpp
  yaml_tree.cpp)
target_link_libraries(rightmost_yaml
  PUBLIC rightmost_solvers
  PRIVATE yaml-cpp::yaml-cpp PkgConfig::matio PkgConfig::hdf5 PkgConfig::archives Boost::headers)
