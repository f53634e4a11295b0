target_sources(buran_core PRIVATE
  cutter.c
  facets.c
  geometry.c
  mixed.c
  rays.c
  scene.c
  scene_gather.c
  shape_box.c
  shape_cylinder.c
  shape_sphere.c
  shape_union.c
  shape_where.c
  survey.c
  volumes.c
  warnings.c
)
