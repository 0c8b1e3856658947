lib_sources += files('tile-kernels.c', 'tiles.c')
lib_headers += 'picture.h'
