lib_sources += files('cards.c', 'check.c', 'framebuffers.c', 'list.c', 'locate.c', 'watch.c')
lib_headers += ['discovery.h']
