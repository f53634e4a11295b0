target_sources(buran_core PRIVATE
  balance.c
  bicgstab.c
  cg.c
  coarsen.c
  hierarchy.c
  krylov.c
  multigrid.c
  product.c
  separable.c
  smoother.c
  solver.c
  stored.c
  transfer.c
)
