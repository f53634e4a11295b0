set(harness targets.c sandbox.c)
set(wrapped text_read_file input_check input_locate realpath H5Fopen arena_allocate tree_write)
list(TRANSFORM wrapped PREPEND LINKER:--wrap=)

if(CMOCKA_FOUND)
  add_executable(test_findings test_findings.c ${harness})
  target_link_libraries(test_findings PRIVATE buran_core PkgConfig::CMOCKA)
  target_link_options(test_findings PRIVATE ${wrapped})
  add_test(NAME test_findings COMMAND test_findings WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(test_findings PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
endif()

option(BURAN_FUZZ "Build the fuzzer of the readers; it needs Clang" OFF)
if(NOT BURAN_FUZZ)
  return()
endif()

# The readers are instrumented. What they take from the layers between them is only linked.
get_target_property(readers buran_core SOURCES)
set(between ${readers})
list(FILTER readers INCLUDE REGEX "/src/(base|geometry|case)/[a-z_]+\\.c$")
list(FILTER between INCLUDE REGEX "/src/(grid|linear|transport)/[a-z_]+\\.c$")

add_library(fuzz_support STATIC ${between})
target_include_directories(fuzz_support PUBLIC ../../src ../../include)
target_link_libraries(fuzz_support PUBLIC buran_options buran_dependencies)
target_compile_options(fuzz_support PRIVATE -O0)

set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
add_executable(fuzz fuzz.c mutations.c ${harness} ${readers})
target_link_libraries(fuzz PRIVATE fuzz_support)
# Neither sanitizer sees a variable that was never set, unless it holds a wild value.
target_compile_options(fuzz PRIVATE
  ${sanitizers} -ftrivial-auto-var-init=pattern -O1 -g -fno-omit-frame-pointer -Wno-pass-failed)
target_link_options(fuzz PRIVATE ${sanitizers} ${wrapped})

# Tracing comparisons helps to guess keywords, but only slows the arithmetic.
list(FILTER readers INCLUDE REGEX "/geometry/")
set_source_files_properties(${readers} ${harness} mutations.c
  PROPERTIES COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
