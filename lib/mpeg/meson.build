lib_sources += files('frames.c', 'pack-reader.c', 'ps.c', 'splicer.c', 'ts.c', 'ts-writer.c')
