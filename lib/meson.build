public_include = include_directories('include')
lib_include = [public_include, include_directories('.')]
module_subdir = 'cx2341x'

# Each folder adds its own sources, public headers and dependencies.
lib_sources = []
lib_headers = []
lib_deps = [glib_dep, gio_dep, gmodule_dep, m_dep]
foreach folder : ['bus', 'capture', 'device', 'direct', 'discovery', 'kernel', 'mpeg', 'osd',
    'playback', 'signal', 'system', 'vbi', 'video']
  subdir(folder)
endforeach

# Tests link this to reach the hidden symbols.
lib_static = static_library('cx2341x-internal', lib_sources,
  c_args: ['-DG_LOG_DOMAIN="cx2341x"', '-DCX_MODULE_SUBDIR="@0@"'.format(module_subdir)],
  include_directories: lib_include,
  dependencies: lib_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true)
internal_dep = declare_dependency(link_with: lib_static, include_directories: lib_include,
  dependencies: lib_deps)

lib_shared = shared_library('cx2341x', link_whole: lib_static, dependencies: lib_deps,
  include_directories: public_include, version: '0.1.0', install: true)
cx2341x_dep = declare_dependency(link_with: lib_shared, include_directories: public_include,
  dependencies: [glib_dep, gio_dep])

# Under any other prefix, the plugin and the tools find the library without ldconfig's help.
library_rpath = get_option('prefix') == '/usr' ? '' : get_option('prefix') / get_option('libdir')

foreach header : lib_headers
  install_headers('include' / 'cx2341x' / header, subdir: 'cx2341x')
endforeach
import('pkgconfig').generate(lib_shared, name: 'cx2341x', requires: ['glib-2.0', 'gio-2.0'],
  description: 'Capture, playback and OSD on Conexant CX23415/CX23416 cards')

virtual_module = []
if get_option('virtual').allowed()
  subdir('virtual')
  meson.add_devenv({'CX2341X_MODULE_PATH': meson.current_build_dir() / 'virtual'})
endif
