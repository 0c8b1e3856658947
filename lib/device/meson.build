lib_sources += files('error.c', 'norm.c')
lib_headers += ['device.h', 'error.h', 'norm.h', 'vbi.h']
