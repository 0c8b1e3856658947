lib_sources += files('settings.c', 'settings-rules.c', 'settings-table.c')
lib_headers += ['settings.h']
