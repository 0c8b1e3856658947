virtual_deps = [glib_dep, m_dep]
foreach name : ['libavcodec', 'libavformat', 'libavutil', 'libswresample', 'libswscale']
  virtual_deps += dependency(name, required: get_option('virtual'))
  if not virtual_deps[-1].found()
    subdir_done()
  endif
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
  name_prefix: '',
  install: true,
  install_dir: get_option('libdir') / module_subdir)
