lib_sources += files('deck.c', 'feeder.c', 'file.c', 'frames.c', 'playback.c',
  'screen.c', 'tv-clock.c', 'stream/audio-probe.c', 'stream/demux.c', 'stream/history.c', 'stream/index.c', 'stream/muxer.c',
  'stream/packer.c', 'stream/program-demux.c', 'stream/scanner.c', 'stream/sequence.c',
  'stream/timeline.c', 'stream/transport-demux.c', 'stream/transport-tables.c',
  'stream/video-parser.c')
lib_headers += ['playback.h']
