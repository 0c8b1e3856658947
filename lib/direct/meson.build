lib_sources += files('boot.c', 'capture.c', 'chunks.c', 'controls.c', 'decoder.c',
  'decoder-feed.c', 'direct.c', 'display.c', 'dma.c', 'mailbox.c', 'osd.c', 'scaler.c',
  'sequence.c', 'service.c', 'supervisor.c', 'tv-vbi.c', 'vbi-block.c', 'word-swap.c', 'yuv.c')
subdir('boards')
