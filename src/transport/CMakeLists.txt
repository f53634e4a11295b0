target_sources(buran_core PRIVATE
  advection.c
  anderson.c
  balance.c
  carrier.c
  compact.c
  compact_inflow.c
  compact_points.c
  compact_sweep.c
  convection.c
  edge.c
  equation.c
  explicit.c
  extension.c
  implicit.c
  slivers.c
  rates.c
)
