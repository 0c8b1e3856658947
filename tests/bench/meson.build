# Each benchmark runs its peers in the same run, prints the ratios, and fails if it misses a target.
pixman_dep = dependency('pixman-1', required: false, disabler: true)
yuv_dep = cc.find_library('yuv', has_headers: 'libyuv.h', required: false, disabler: true)
measure_source = files('measure.c')

benchmark('overlay', executable('bench-overlay', 'overlay.c', measure_source,
  dependencies: [internal_dep, pixman_dep, yuv_dep]), verbose: true, timeout: 300)

benchmark('scale', find_program('scale'), env: test_env, depends: [plugin, virtual_module],
  verbose: true, timeout: 600)

benchmark('transport', executable('bench-transport', 'transport.c', measure_source,
  dependencies: support_dep), env: test_env, depends: [plugin, virtual_module], verbose: true,
  timeout: 600)
benchmark('tiles', executable('bench-tiles', 'tiles.c', measure_source,
  dependencies: [internal_dep, yuv_dep]), verbose: true, timeout: 300)

if is_variable('guest_dep')
  benchmark('bus-load', executable('bench-bus-load', 'bus-load.c', dependencies: guest_dep),
    env: test_env, depends: [qemu_bridge, plugin, virtual_module], verbose: true, timeout: 1800)
endif
