lib_sources += files('cards.c', 'check.c', 'framebuffers.c', 'list.c', 'locate.c', 'system.c',
  'watch.c')
lib_headers += ['discovery.h']
