target_sources(buran_core PRIVATE
  checkpoint.c
  checksum.c
  field_file.c
  files.c
  folder.c
  hdf.c
  initial_file.c
  json.c
  machine.c
  table.c
  xdmf.c
)
