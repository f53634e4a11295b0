target_sources(buran_core PRIVATE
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
  transfer.c)
