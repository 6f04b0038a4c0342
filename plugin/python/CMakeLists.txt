find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS core.cpp)
target_link_libraries(_core PRIVATE rightmost_plugin)
target_compile_options(nanobind-static PRIVATE -w)
# Our copies of Eigen and fmt must not meet those of other extension modules.
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
add_dependencies(_core rightmost_multigrid)
install(TARGETS _core rightmost_cli rightmost_multigrid DESTINATION rightmost COMPONENT python)
install(FILES _rightmost_command.py DESTINATION . COMPONENT python)
