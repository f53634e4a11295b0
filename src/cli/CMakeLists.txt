# In the library, so that unit tests can reach it.
target_sources(buran_core PRIVATE
  options.c
)

add_executable(buran
  case_list.c
  commands.c
  entry.c
  examples.c
  main.c
  startup.c
  stopping.c
  verdicts.c
  verify.c
)
target_link_libraries(buran PRIVATE buran_core)
set_target_properties(buran PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
