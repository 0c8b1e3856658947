lib_sources += files('ps.c', 'ts.c')
