target_sources(buran_core PRIVATE
  geometry.c
  shape_box.c
  shape_cylinder.c
  shape_sphere.c
  shape_union.c
  shape_where.c
)
