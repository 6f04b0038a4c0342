rightmost_add_layer(plugin
  access.cpp
  box_runs.cpp
  c/evaluator.cpp
  c/study.cpp
  evaluator.cpp
  map.cpp
  output/atomic_file.cpp
  output/json.cpp
  output/summary_text.cpp
  report/point_charts.cpp
  report/proof_chart.cpp
  report/report.cpp
  report/summary_charts.cpp
  run.cpp
  slow_run.cpp
  storage/fingerprint.cpp
  storage/stored_files.cpp
  storage/word_file.cpp
  study.cpp)
target_link_libraries(rightmost_plugin
  PUBLIC rightmost_yaml
  PRIVATE nlohmann_json::nlohmann_json Boost::headers)
set(page_parts style.css scales.js figure.js results.js heat_map.js curves.js grid.js marks.js proof.js
  main.js)
list(TRANSFORM page_parts PREPEND report/page/)
rightmost_embed(rightmost_plugin page_parts ${page_parts})
set_source_files_properties(access.cpp PROPERTIES
  COMPILE_DEFINITIONS RIGHTMOST_VERSION="${PROJECT_VERSION}")

add_executable(rightmost_cli
  cli/arguments.cpp
  cli/commands.cpp
  cli/examples.cpp
  cli/main.cpp
  cli/outputs.cpp
  cli/process.cpp
  cli/progress_bar.cpp)
rightmost_compile_folders_together(rightmost_cli)
file(GLOB studies CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/yaml/studies/*.yaml)
rightmost_embed(rightmost_cli studies ${studies})
target_link_libraries(rightmost_cli PRIVATE rightmost_plugin CLI11::CLI11 MPI::MPI_CXX)
set_target_properties(rightmost_cli PROPERTIES OUTPUT_NAME rightmost)
add_dependencies(rightmost_cli rightmost_multigrid)

# The soname carries the version of the C ABI. The library is never unloaded, since Kokkos and the
# threads of OpenMP outlive any handle.
add_library(rightmost SHARED)
add_library(rightmost::rightmost ALIAS rightmost)
add_dependencies(rightmost rightmost_multigrid)
target_sources(rightmost PRIVATE $<TARGET_OBJECTS:rightmost_plugin>)
target_link_libraries(rightmost PRIVATE rightmost_yaml)
target_compile_features(rightmost INTERFACE cxx_std_17)
target_include_directories(rightmost INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/models/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/solvers/include>
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(rightmost PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exported.map LINKER:-z,nodelete)
set_target_properties(rightmost PROPERTIES
  SOVERSION 1
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exported.map)

if(SKBUILD)
  add_subdirectory(python)
endif()

install(TARGETS rightmost_cli)
install(TARGETS rightmost EXPORT rightmost)
