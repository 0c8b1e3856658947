lib_sources += files('capture.c', 'card-clock.c', 'feed.c', 'holes.c', 'hub.c', 'packet.c', 'plan.c',
  'reader.c', 'recorder.c', 'settings.c', 'turns.c', 'settings-rules.c', 'settings-table.c')
lib_headers += ['capture.h', 'settings.h']
