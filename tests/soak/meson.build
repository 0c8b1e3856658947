soak = executable('soak', 'soak.c', 'watch.c', dependencies: support_dep)

test('soak', soak, args: ['--tap', '--keep-going'], protocol: 'tap', env: test_env, suite: 'soak',
  depends: [plugin, virtual_module], timeout: 900)

# The full length: meson compile -C build soak-30-hours
run_target('soak-30-hours', command: [soak, '--hours=30'], env: test_env,
  depends: [plugin, virtual_module])
