# FFmpeg is not linked: ffmpeg.c loads it.
virtual_deps = [glib_dep, m_dep, dependency('dl')]
# The versions are those of FFmpeg 5.1.
foreach name, version : {'libavcodec': '59.37', 'libavformat': '59.27', 'libavutil': '57.28',
    'libswresample': '4.7', 'libswscale': '6.7'}
  library = dependency(name, version: '>= ' + version, required: get_option('virtual'))
  if not library.found()
    subdir_done()
  endif
  virtual_deps += library.partial_dependency(compile_args: true, includes: true)
endforeach

# Each unit's folder adds its own sources.
virtual_sources = files(
  'bar.c',
  'card.c',
  'clock.c',
  'dma.c',
  'faults.c',
  'ffmpeg.c',
  'firmware.c',
  'interrupts.c',
  'log.c',
  'mailbox.c',
  'memory.c',
  'module.c',
  'options.c',
  'pci.c',
)
foreach folder : ['board', 'encoder', 'output']
  subdir(folder)
endforeach

# The QEMU bridge and the model's own tests link this.
virtual_static = static_library('cx2341x-virtual-internal', virtual_sources, board_sources,
  c_args: '-DG_LOG_DOMAIN="cx2341x-virtual"',
  include_directories: lib_include,
  dependencies: virtual_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true)
virtual_dep = declare_dependency(link_with: virtual_static, include_directories: lib_include,
  dependencies: virtual_deps)

virtual_module = shared_module('cx2341x-virtual', link_whole: virtual_static,
  dependencies: virtual_deps,
  link_args: '-Wl,--no-undefined',
  name_prefix: '',
  install: true,
  install_dir: get_option('libdir') / module_subdir)
