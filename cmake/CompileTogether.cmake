# rightmost_compile_folders_together(TARGET) compiles the sources of each folder as one file.
#
# Most of a source's build time goes to templates of Eigen and Trilinos that its neighbours use too.
function(rightmost_compile_folders_together target)
  if(NOT RIGHTMOST_UNITY_BUILD)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    if(NOT IS_ABSOLUTE "${source}")
      cmake_path(GET source PARENT_PATH folder)
      string(MAKE_C_IDENTIFIER "in_${folder}" group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
