set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(LAPACK REQUIRED)
# No request suits both Eigen 3.4 and 5: each accepts only its own major version.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "rightmost needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
endif()
find_package(Boost 1.74 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(yaml-cpp 0.7 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(matio REQUIRED IMPORTED_TARGET matio>=1.5.20)
pkg_search_module(hdf5 REQUIRED IMPORTED_TARGET hdf5-serial hdf5)
pkg_check_modules(archives REQUIRED IMPORTED_TARGET libzip pugixml zlib)
find_package(Trilinos REQUIRED COMPONENTS MueLu Ifpack2 Amesos2 Anasazi Belos Tpetra)
find_path(LAPACKE_INCLUDE_DIR lapacke.h REQUIRED)
find_library(LAPACKE_LIBRARY lapacke REQUIRED)

add_library(rightmost_trilinos INTERFACE IMPORTED)
target_include_directories(rightmost_trilinos INTERFACE ${Trilinos_INCLUDE_DIRS})
# The headers of a Kokkos with OpenMP need the compiler flag, which Trilinos 13 does not pass on.
target_link_libraries(rightmost_trilinos INTERFACE ${Trilinos_LIBRARIES} MPI::MPI_CXX OpenMP::OpenMP_CXX)

if(TARGET Kokkos::kokkos AND Trilinos_VERSION VERSION_GREATER_EQUAL 14)
  target_link_libraries(rightmost_trilinos INTERFACE Kokkos::kokkos)
endif()
if(Trilinos_VERSION VERSION_GREATER_EQUAL 16)
  # Amesos2 and MueLu include Epetra, each of whose headers has a #warning that it is deprecated.
  target_compile_options(rightmost_trilinos INTERFACE -Wno-cpp)
endif()
if(NOT Trilinos_BUILD_SHARED_LIBS)
  # The multigrid module would get a second Kokkos.
  message(FATAL_ERROR "rightmost needs a Trilinos built with BUILD_SHARED_LIBS=ON")
endif()

add_library(rightmost_dense INTERFACE IMPORTED)
target_include_directories(rightmost_dense INTERFACE ${LAPACKE_INCLUDE_DIR})
target_link_libraries(rightmost_dense INTERFACE Eigen3::Eigen ${LAPACKE_LIBRARY} LAPACK::LAPACK)
# Products go to the BLAS, which picks its kernels for the processor at run time.
target_compile_definitions(rightmost_dense INTERFACE EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)

if(NOT TARGET yaml-cpp::yaml-cpp)
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()
