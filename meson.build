project('gst-cx2341x', 'c',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu17', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64',
  '-DPACKAGE="@0@"'.format(meson.project_name()),
  '-DPACKAGE_VERSION="@0@"'.format(meson.project_version()),
  '-Wmissing-prototypes', '-Wstrict-prototypes', '-Wshadow', '-Wwrite-strings', '-Wvla',
  language: 'c')

gst_version = '>= 1.22'
glib_dep = dependency('glib-2.0', version: '>= 2.70')
gio_dep = dependency('gio-2.0')
gmodule_dep = dependency('gmodule-no-export-2.0')
m_dep = cc.find_library('m', required: false)
gst_dep = dependency('gstreamer-1.0', version: gst_version)
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_version)
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version)
gst_audio_dep = dependency('gstreamer-audio-1.0', version: gst_version)

subdir('lib')
subdir('gst')
subdir('firmware')
subdir('tools')
subdir('examples')
subdir('packaging')
subdir('docs/man')
if get_option('tests').allowed()
  subdir('tests')
endif

meson.add_devenv({
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GST_PRESET_PATH': meson.project_source_root() / 'gst' / 'capture',
}, method: 'prepend')
