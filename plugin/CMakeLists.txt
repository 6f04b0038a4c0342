rightmost_add_layer(plugin
  access.cpp
  c/evaluator.cpp
  c/study.cpp
  evaluator.cpp
  map.cpp
  output/atomic_file.cpp
  output/chart.cpp
  output/json.cpp
  output/report.cpp
  run.cpp
  storage/fingerprint.cpp
  storage/stored_files.cpp
  storage/word_file.cpp
  study.cpp)
target_link_libraries(rightmost_plugin
  PUBLIC rightmost_yaml
  PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(access.cpp PROPERTIES
  COMPILE_DEFINITIONS RIGHTMOST_VERSION="${PROJECT_VERSION}")

add_executable(rightmost_cli cli/arguments.cpp cli/commands.cpp cli/main.cpp cli/process.cpp)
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

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/rightmost)
write_basic_package_version_file(rightmostConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS rightmost_cli)
install(TARGETS rightmost EXPORT rightmost)
install(EXPORT rightmost NAMESPACE rightmost:: FILE rightmostConfig.cmake
        DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rightmostConfigVersion.cmake DESTINATION ${package_folder})
install(FILES octave/rightmost.c DESTINATION ${CMAKE_INSTALL_DATADIR}/rightmost/octave)
