# libFuzzer on the readers, under the address and undefined-behaviour sanitizers. It is a project of
# its own, because it needs Clang and none of Trilinos.
cmake_minimum_required(VERSION 3.25)
project(rightmost_fuzz LANGUAGES CXX)
set(SECONDS 60 CACHE STRING "How long each reader is fuzzed")
set(CMAKE_CXX_STANDARD 20)
cmake_path(SET root NORMALIZE "${PROJECT_SOURCE_DIR}/../..")

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libraries REQUIRED IMPORTED_TARGET fmt libzip matio pugixml yaml-cpp zlib)
pkg_search_module(hdf5 REQUIRED IMPORTED_TARGET hdf5-serial hdf5)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${root}/yaml/*.cpp" "${root}/models/formulas/*.cpp")
foreach(name closed_loop communicator explained_value expression expression_parser interval
        interval_functions limits model parameter_set
        pde_models product_form quasipolynomial sampling sparse_matrix wording)
  list(APPEND sources "${root}/models/${name}.cpp")
endforeach()
add_executable(fuzz_readers fuzz_readers.cpp ${sources} "${root}/plugin/output/atomic_file.cpp"
  "${root}/plugin/storage/stored_files.cpp" "${root}/plugin/storage/word_file.cpp")
target_include_directories(fuzz_readers PRIVATE
  "${root}" "${root}/models/include" "${root}/solvers/include" "${root}/plugin/include")
target_link_libraries(fuzz_readers PRIVATE
  PkgConfig::libraries PkgConfig::hdf5 MPI::MPI_CXX Eigen3::Eigen)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=undefined)
target_compile_options(fuzz_readers PRIVATE -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS ${sanitizers})
target_link_options(fuzz_readers PRIVATE ${sanitizers} LINKER:--wrap=sysconf)

enable_testing()
foreach(reader expression formulas study matrix points stored)
  set(corpus "${PROJECT_BINARY_DIR}/corpus/${reader}")
  file(GLOB seeds "${PROJECT_SOURCE_DIR}/seeds/${reader}.*")
  if(reader STREQUAL "study")
    file(GLOB studies "${root}/yaml/studies/*.yaml")
    list(APPEND seeds ${studies})
  elseif(reader STREQUAL "stored")
    file(GLOB seeds "${root}/tests/data/version1.*")
  endif()
  file(COPY ${seeds} DESTINATION "${corpus}")
  add_test(NAME ${reader} COMMAND fuzz_readers "${corpus}" -max_total_time=${SECONDS} -max_len=1500
           -timeout=30 -print_final_stats=1 -artifact_prefix=${reader}-)
  set_tests_properties(${reader} PROPERTIES ENVIRONMENT READER=${reader})
endforeach()
