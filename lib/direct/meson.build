lib_sources += files('direct.c')
subdir('boards')
