test_env = environment({
  'CX2341X_DEVICE': 'auto',
  'CX2341X_MODULE_PATH': meson.project_build_root() / 'lib' / 'virtual',
  'CX2341X_TEST_BUILD_DIR': meson.project_build_root(),
  'CX2341X_TEST_SOURCE_DIR': meson.project_source_root(),
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GST_PRESET_PATH': meson.project_source_root() / 'gst' / 'capture',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'G_DEBUG': 'fatal-warnings',
  'G_SLICE': 'always-malloc',
})

subdir('sanitizers')
subdir('check')
subdir('fuzz')
subdir('docs')
subdir('qemu')
subdir('soak')
subdir('bench')
subdir('packaging')
