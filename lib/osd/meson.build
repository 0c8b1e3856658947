lib_sources += files('blitter.c', 'changes.c', 'colour-map.c', 'image.c', 'kernels.c',
  'kernels-x86.c', 'pack.c', 'painter.c', 'plane.c', 'presenter.c', 'region.c', 'scene.c')
lib_headers += ['blitter.h', 'osd.h']
