# rightmost_add_layer(NAME SOURCES...) builds the current folder as the library rightmost_NAME.
#
# Its headers are included as "NAME/file.hpp" through a link that only dependent targets see, so
# an include that points up the layer order does not compile.
function(rightmost_add_layer name)
  set(root "${PROJECT_BINARY_DIR}/layers/${name}")
  file(MAKE_DIRECTORY "${root}")
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${root}/${name}" SYMBOLIC)
  add_library(rightmost_${name} STATIC ${ARGN})
  rightmost_compile_folders_together(rightmost_${name})
  target_include_directories(rightmost_${name} PUBLIC "${root}")
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/include")
    target_include_directories(rightmost_${name} PUBLIC include)
    install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  endif()
endfunction()
