# Users of the shared library, for system/test_library.py.
add_executable(library_driver system/library_driver.c)
add_executable(coupling ../examples/coupling/coupling.c)
foreach(user library_driver coupling)
  target_link_libraries(${user} PRIVATE buran::buran buran_options m)
endforeach()

# For system/test_schema.py.
add_executable(read_cases system/read_cases.c)
target_link_libraries(read_cases PRIVATE buran_core)

add_library(yield_when_idle MODULE yield_when_idle.c)
target_link_libraries(yield_when_idle PRIVATE buran_options ${CMAKE_DL_LIBS})

pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
add_subdirectory(fuzz)
if(NOT CMOCKA_FOUND)
  message(STATUS "cmocka was not found: the unit tests are left out")
  return()
endif()

# Each unit/test_NAME.c is a program. Those in unit/parallel run on several rank counts.
set(mpi_environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
  OMPI_MCA_mpi_yield_when_idle=1 HYDRA_IFACE=lo UCX_TLS=self,sm
  OMP_NUM_THREADS=2 OMP_WAIT_POLICY=passive)

function(add_unit_program source)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE unit)
  target_link_libraries(${name} PRIVATE buran_core PkgConfig::CMOCKA)
  set(name ${name} PARENT_SCOPE)
endfunction()

file(GLOB serial_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${serial_tests})
  add_unit_program(${source})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment}")
endforeach()

file(GLOB parallel_tests CONFIGURE_DEPENDS unit/parallel/test_*.c)
foreach(source ${parallel_tests})
  add_unit_program(${source})
  set(rank_counts 1 4)
  # It makes whole runs, which crawl where ranks spin on shared cores.
  if(name STREQUAL test_library)
    set(rank_counts 1 2)
  endif()
  foreach(ranks ${rank_counts})
    add_test(NAME ${name}_on_${ranks}
      COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${name}>)
    set_tests_properties(${name}_on_${ranks} PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 300)
  endforeach()
endforeach()
