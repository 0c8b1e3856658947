lib_sources += files('controls.c', 'device.c', 'device-string.c', 'error.c', 'norm.c',
  'virtual-card.c')
lib_headers += ['device.h', 'error.h', 'monitor.h', 'norm.h', 'vbi.h']
lib_deps += dependency('dl')
