# What is installed besides the binaries and headers, and the Debian package.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/rightmost)
write_basic_package_version_file(rightmostConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT rightmost NAMESPACE rightmost:: FILE rightmostConfig.cmake
        DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/rightmostConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pkgconfig_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(cmake/rightmost.pc.in rightmost.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/rightmost.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(FILES yaml/study.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/rightmost)
install(FILES plugin/octave/rightmost.c DESTINATION ${CMAKE_INSTALL_DATADIR}/rightmost/octave)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The rightmost developers" CACHE STRING "The maintainer of the package")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Computes the rightmost eigenvalue at many parameter points at once. The package
holds the command line, the C and C++ library, and its headers.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)
  include(CPack)
endif()
