cmake_minimum_required(VERSION 3.18)

file(STRINGS include/buran/version.h version REGEX "define BURAN_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(buran VERSION ${version} LANGUAGES C
  DESCRIPTION "Heat, scalars and incompressible flow on structured grids")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# An installed buran finds the libraries that it was built with, even with no module loaded.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/CompilerOptions.cmake)

add_library(buran_core STATIC)
target_include_directories(buran_core PUBLIC src include)
target_link_libraries(buran_core PUBLIC buran_options buran_dependencies)

# From the bottom up: a folder includes only those before it.
foreach(layer base grid geometry linear transport case physics io run study api cli)
  add_subdirectory(src/${layer})
endforeach()

include(cmake/Library.cmake)
if(BURAN_LEVELS)
  include(cmake/Portable.cmake)
endif()
include(cmake/Install.cmake)
add_subdirectory(python)
include(cmake/Package.cmake)

option(BURAN_TESTS "Build the tests, where cmocka is found" ON)
if(BURAN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
