lib_sources += files('frames.c', 'pack-reader.c', 'ps.c', 'splicer.c', 'start-code.c', 'ts.c', 'ts-writer.c')
