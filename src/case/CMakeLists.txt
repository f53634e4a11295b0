target_sources(buran_core PRIVATE
  case.c
  names.c
  numbers.c
  override.c
  read_boundaries.c
  read_definitions.c
  read_equations.c
  read_grid.c
  read_materials.c
  read_monitors.c
  read_output.c
  read_time.c
  reader.c
  tree.c
  tree_parse.c
  tree_write.c
)
