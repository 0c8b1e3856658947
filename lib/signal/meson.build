lib_sources += files('channels.c', 'names.c', 'watcher.c')
lib_headers += 'signal.h'
