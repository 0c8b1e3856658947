lib_sources += files('capture.c', 'controls.c', 'decoder-mpeg.c', 'decoder-yuv.c', 'decoder.c',
  'display.c', 'encoder.c', 'fields.c', 'herald.c', 'kernel.c', 'node.c', 'norm.c', 'osd.c', 'probe.c',
  'reader.c', 'sliced.c', 'standards.c', 'supervisor.c')
