# The Debian package. This build may be tuned for one processor, so cpack makes a portable one of
# its own in package/, with the same compiler and libraries.
set(CPACK_BURAN_SOURCE ${PROJECT_SOURCE_DIR})
set(CPACK_BURAN_BUILD ${PROJECT_BINARY_DIR}/package)
set(CPACK_BURAN_OPTIONS -DBURAN_PORTABLE=ON -DBURAN_TESTS=OFF
  -DCMAKE_INSTALL_PREFIX=/usr -DCMAKE_SKIP_INSTALL_RPATH=ON)
foreach(setting CMAKE_C_COMPILER MPI_C_COMPILER HDF5_C_COMPILER_EXECUTABLE BURAN_FFTW)
  list(APPEND CPACK_BURAN_OPTIONS -D${setting}=${${setting}})
endforeach()
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/PackageBuild.cmake)
set(CPACK_INSTALL_CMAKE_PROJECTS ${CPACK_BURAN_BUILD} buran ALL /)

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The buran maintainers" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION
  "buran runs one short case file on MPI ranks and OpenMP threads, and writes parallel HDF5.
This package holds the program, the C library with its headers, the examples and the manual.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/debian/triggers)

# dpkg-shlibdeps finds the libraries. It cannot know of the launcher, or of mpi.h.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
if(MPI_C_LIBRARIES MATCHES mpich)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS mpich)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libmpich-dev, paraview")
else()
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libopenmpi-dev, paraview")
endif()

# For buran-plot and buran-scale.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-h5py, python3-matplotlib, python3-numpy, python3-yaml")

include(CPack)
