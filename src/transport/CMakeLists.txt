target_sources(buran_core PRIVATE
  advection.c
  anderson.c
  balance.c
  carrier.c
  convection.c
  edge.c
  equation.c
  explicit.c
  extension.c
  implicit.c
  slivers.c
  rates.c
)
