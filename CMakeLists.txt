cmake_minimum_required(VERSION 3.25)
project(rightmost VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Spectral abscissa maps of parameter-dependent delay systems")

option(RIGHTMOST_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(RIGHTMOST_WERROR "Treat compiler warnings as errors" OFF)
option(RIGHTMOST_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(RIGHTMOST_UNITY_BUILD "Compile the sources of each folder as one file" ON)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(GNUInstallDirs)
include(BuildSettings)
include(CompileTogether)
include(Dependencies)
include(Embed)
include(Layer)

add_subdirectory(models)
add_subdirectory(solvers)
add_subdirectory(yaml)
add_subdirectory(plugin)
include(Packaging)

# The library has no usable name of its own: to Ninja, "rightmost" is the program.
add_custom_target(rightmost_product)
add_dependencies(rightmost_product rightmost_cli rightmost)

if(RIGHTMOST_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
