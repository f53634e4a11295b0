target_sources(buran_core PRIVATE arena.c error.c)
