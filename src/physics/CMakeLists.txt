target_sources(buran_core PRIVATE
  lattice.c
  noise.c
  probe.c
  sampler.c
  shear_rate.c
  stream_function.c)
