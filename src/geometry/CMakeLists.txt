target_sources(buran_core PRIVATE
  geometry.c
)
