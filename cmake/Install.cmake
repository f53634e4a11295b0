# What `cmake --install` writes. No file names the prefix, so the tree can be moved.
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_property(TARGET buran APPEND PROPERTY INSTALL_RPATH $ORIGIN/${bin_to_lib})
install(TARGETS buran)
install(TARGETS libburan EXPORT buran)
install(DIRECTORY include/buran TYPE INCLUDE)

install(DIRECTORY examples inputs schema slurm DESTINATION ${CMAKE_INSTALL_DATADIR}/buran
  USE_SOURCE_PERMISSIONS PATTERN "*.out" EXCLUDE PATTERN build EXCLUDE)

# `buran examples` looks from the program's folder: in share/ there, or where the data is installed.
file(RELATIVE_PATH bin_to_data ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/buran)
set_property(SOURCE ${PROJECT_SOURCE_DIR}/src/cli/examples.c DIRECTORY . src/cli
  PROPERTY COMPILE_DEFINITIONS DATA_FROM_PROGRAM="${bin_to_data}")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share)
get_filename_component(links ${PROJECT_BINARY_DIR}/share REALPATH)
get_filename_component(tree ${PROJECT_SOURCE_DIR} REALPATH)
# A build folder inside the source tree moves with it.
string(FIND ${links} ${tree}/ outside)
foreach(folder inputs schema)
  set(original ${tree}/${folder})
  if(NOT outside)
    file(RELATIVE_PATH original ${links} ${original})
  endif()
  file(CREATE_LINK ${original} ${links}/${folder} RESULT refusal SYMBOLIC)
  if(refusal)
    file(COPY ${folder} DESTINATION ${links} PATTERN "*.out" EXCLUDE)
  endif()
endforeach()

install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN "*.1" EXCLUDE)
install(FILES docs/buran.1 docs/buran-plot.1 docs/buran-scale.1
  DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/buran)
install(EXPORT buran NAMESPACE buran:: FILE buran-targets.cmake DESTINATION ${cmake_folder})
configure_file(cmake/buran-config.cmake.in install/buran-config.cmake @ONLY)
write_basic_package_version_file(install/buran-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/install/buran-config.cmake
  ${PROJECT_BINARY_DIR}/install/buran-config-version.cmake
  DESTINATION ${cmake_folder})

# Not every MPI has a pkg-config file, so its flags are spelt out.
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_includes)
list(JOIN mpi_includes " " mpi_includes)
list(JOIN MPI_C_LIBRARIES " " mpi_libraries)
file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/buran.pc.in install/buran.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/install/buran.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
