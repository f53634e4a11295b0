target_sources(buran_core PRIVATE
  between_cells.c
  estimate.c
  findings.c
  handover.c
  level.c
  noise.c
  once.c
  readings.c
  refine.c
  study.c
)
