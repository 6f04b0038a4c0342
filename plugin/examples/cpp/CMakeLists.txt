cmake_minimum_required(VERSION 3.25)
project(rightmost_examples LANGUAGES C CXX)

# ROL 13.2 is not valid C++20.
set(CMAKE_CXX_STANDARD 17)
find_package(rightmost 0.1 REQUIRED)

add_executable(map_in_code map_in_code.cpp)
target_link_libraries(map_in_code PRIVATE rightmost::rightmost)

find_package(NLopt REQUIRED PATH_SUFFIXES nlopt_cxx)
add_executable(design_with_nlopt design_with_nlopt.cpp)
target_link_libraries(design_with_nlopt PRIVATE rightmost::rightmost ${NLOPT_LIBRARIES})

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Trilinos REQUIRED COMPONENTS ROL Tpetra)
foreach(example design_with_rol own_tpetra_matrices)
  add_executable(${example} ${example}.cpp)
  target_include_directories(${example} SYSTEM PRIVATE ${Trilinos_INCLUDE_DIRS})
  target_link_libraries(${example} PRIVATE rightmost::rightmost ${Trilinos_LIBRARIES} MPI::MPI_CXX)
endforeach()
