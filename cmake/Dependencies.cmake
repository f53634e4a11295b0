find_package(MPI REQUIRED COMPONENTS C)
find_package(OpenMP REQUIRED COMPONENTS C)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)

add_library(buran_dependencies INTERFACE)
target_include_directories(buran_dependencies SYSTEM INTERFACE ${HDF5_C_INCLUDE_DIRS})
target_link_libraries(buran_dependencies INTERFACE
  ${HDF5_C_LIBRARIES} MPI::MPI_C OpenMP::OpenMP_C PkgConfig::YAML PkgConfig::MUPARSER m)
