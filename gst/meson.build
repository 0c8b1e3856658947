# Each folder adds its sources, and the names it gave to GST_ELEMENT_REGISTER_DEFINE and
# GST_DEVICE_PROVIDER_REGISTER_DEFINE.
plugin_sources = files('plugin.c')
plugin_deps = [cx2341x_dep, gst_dep, gst_base_dep, gst_video_dep, gst_audio_dep, m_dep]
plugin_elements = []
plugin_providers = []
foreach folder : ['common', 'signal', 'capture', 'playback', 'osd', 'discovery']
  subdir(folder)
endforeach

features = []
foreach name : plugin_elements
  features += 'FEATURE (ELEMENT, @0@)'.format(name)
endforeach
foreach name : plugin_providers
  features += 'FEATURE (DEVICE_PROVIDER, @0@)'.format(name)
endforeach
configure_file(output: 'plugin-features.h', configuration: {'PLUGIN_FEATURES': ' '.join(features)})

plugin = shared_module('gstcx2341x', plugin_sources,
  dependencies: plugin_deps,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_rpath: library_rpath,
  install_dir: get_option('libdir') / 'gstreamer-1.0')
plugin_build_dir = meson.current_build_dir()
