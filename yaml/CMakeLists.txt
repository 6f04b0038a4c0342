rightmost_add_layer(yaml
  document.cpp
  loop_reader.cpp
  matrix_market.cpp
  matrix_reader.cpp
  model_reader.cpp
  node.cpp
  numbers.cpp
  options_reader.cpp
  parameter_reader.cpp
  points_file.cpp
  study_reader.cpp
  text_file.cpp)
target_link_libraries(rightmost_yaml
  PUBLIC rightmost_solvers
  PRIVATE yaml-cpp::yaml-cpp Boost::headers)
