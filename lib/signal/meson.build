lib_sources += files('channels.c', 'names.c')
lib_headers += 'signal.h'
