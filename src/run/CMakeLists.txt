add_custom_target(buran_commit
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/commit.h
    -P ${PROJECT_SOURCE_DIR}/cmake/Commit.cmake
  BYPRODUCTS commit.h)
add_dependencies(buran_core buran_commit)
target_include_directories(buran_core PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

target_sources(buran_core PRIVATE
  balances.c
  clock.c
  communication.c
  console.c
  describe.c
  job.c
  march.c
  memory.c
  monitor_contour.c
  monitor_cover.c
  monitor_crossing.c
  monitor_frequency.c
  monitor_gauge.c
  monitor_site.c
  monitor_statistic.c
  monitor_wall.c
  monitors.c
  profiles.c
  progress.c
  records.c
  reshape.c
  resume.c
  run.c
  snapshots.c
  summary.c
  version.c
  watch.c
)
