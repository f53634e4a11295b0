# The programs find the package from their own place, whichever Python runs them.
foreach(program buran-plot buran-scale)
  install(PROGRAMS bin/${program} TYPE BIN)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/bin/${program} ${PROJECT_BINARY_DIR}/${program}
    SYMBOLIC RESULT ignored_where_there_are_no_links)
endforeach()
install(DIRECTORY buran DESTINATION share/buran/python
  FILES_MATCHING PATTERN "*.py" PATTERN "*.css" PATTERN "*.js" PATTERN __pycache__ EXCLUDE)
