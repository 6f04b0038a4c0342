find_package(GTest REQUIRED)
include(GoogleTest)

add_executable(rightmost_tests
  kernels/launch_test.cpp
  kernels/projected_test.cpp
  kernels/root_batch_test.cpp
  models/expression_test.cpp
  models/generator_test.cpp
  models/interval_test.cpp
  models/parameters_test.cpp
  models/sketch_test.cpp
  plugin/bounds_test.cpp
  plugin/c_interface_test.cpp
  plugin/evaluator_test.cpp
  plugin/optimize_test.cpp
  plugin/slow_run_test.cpp
  plugin/storage_test.cpp
  solvers/boxes_test.cpp
  solvers/cancellation_test.cpp
  solvers/belos_test.cpp
  solvers/crowded_edges_test.cpp
  solvers/delay_pra_test.cpp
  solvers/follow_test.cpp
  solvers/frontal_lu_test.cpp
  solvers/generator_pra_test.cpp
  solvers/hostile_systems_test.cpp
  solvers/large_forms_test.cpp
  solvers/margins_test.cpp
  solvers/matrix_methods_test.cpp
  solvers/model_classes_test.cpp
  solvers/random_systems_test.cpp
  solvers/roots_test.cpp
  solvers/slow_modes_test.cpp
  solvers/tensor_train_test.cpp
  solvers/track_test.cpp
  solvers/undefined_points_test.cpp
  support/collocation.cpp
  support/helpers.cpp
  support/hidden_blocks.cpp
  support/platoon.cpp
  yaml/data_files_test.cpp
  yaml/equations_test.cpp
  yaml/exclude_test.cpp
  yaml/four_ways_test.cpp
  yaml/limits_test.cpp
  yaml/study_test.cpp
  yaml/transfer_functions_test.cpp)
rightmost_compile_folders_together(rightmost_tests)
target_include_directories(rightmost_tests PRIVATE .)
target_compile_definitions(rightmost_tests PRIVATE RIGHTMOST_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(rightmost_tests PRIVATE rightmost_plugin rightmost_trilinos GTest::gtest_main GTest::gmock PkgConfig::matio PkgConfig::hdf5)
# The time of a test is spent in the library, so optimizing the tests only slows the build.
target_compile_options(rightmost_tests PRIVATE -O0)
set_source_files_properties(support/collocation.cpp PROPERTIES COMPILE_OPTIONS -O1)
add_dependencies(rightmost_tests rightmost_multigrid)
gtest_discover_tests(rightmost_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
  PROPERTIES TIMEOUT 600 ENVIRONMENT OMP_WAIT_POLICY=passive)
