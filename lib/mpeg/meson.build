lib_sources += files('frames.c', 'held-packs.c', 'pack-reader.c', 'ps.c', 'splicer.c',
  'start-code.c', 'ts.c', 'ts-writer.c')
