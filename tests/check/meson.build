gst_check_dep = dependency('gstreamer-check-1.0', version: gst_version)
gst_app_dep = dependency('gstreamer-app-1.0', version: gst_version)
gst_controller_dep = dependency('gstreamer-controller-1.0', version: gst_version)

subdir('support')

# Each folder lists its programs in `programs`, as NAME: {sources, dependencies}. NAME.c is always a
# source. They are GLib test programs, so every case counts in the summary, and the folder is the suite.
foreach folder : ['device', 'virtual-output', 'virtual-core', 'virtual-board', 'boards', 'kernel',
    'capture', 'playback', 'osd']
  programs = {}
  subdir(folder)
  foreach name, program : programs
    test_name = '@0@-@1@'.format(folder, name)
    test(test_name,
      executable(test_name, folder / name + '.c', program.get('sources', []),
        dependencies: [support_dep, program.get('dependencies', [])]),
      args: ['--tap', '--keep-going'], protocol: 'tap', env: test_env, suite: folder,
      depends: [plugin, virtual_module], timeout: 900)
  endforeach
endforeach
