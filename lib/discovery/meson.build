lib_sources += files('cards.c', 'locate.c', 'system.c')
