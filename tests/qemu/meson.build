if not is_variable('virtual_dep')
  subdir_done()
endif

late_free = shared_module('late-free', 'late-free.c', name_prefix: '',
  override_options: ['b_sanitize=none'])
qemu_bridge = executable('qemu-bridge',
  'bridge/control.c', 'bridge/latency.c', 'bridge/machine.c', 'bridge/main.c',
  'bridge/memory.c', 'bridge/slot.c',
  dependencies: [virtual_dep, internal_dep], link_depends: late_free)

guest_dep = declare_dependency(
  link_with: static_library('guest', 'support/guest.c', dependencies: support_dep),
  include_directories: '.',
  dependencies: support_dep)

# Each folder lists its programs in `programs`, as NAME: {sources, dependencies, depends}, like those
# of tests/check. They run on the host and drive a guest.
foreach folder : ['linux', 'vfio', 'differential', 'elements']
  programs = {}
  subdir(folder)
  foreach name, program : programs
    test_name = 'qemu-@0@-@1@'.format(folder, name)
    test(test_name,
      executable(test_name, folder / name + '.c', program.get('sources', []),
        dependencies: [guest_dep, program.get('dependencies', [])]),
      args: ['--tap', '--keep-going'], protocol: 'tap', env: test_env, suite: 'qemu',
      depends: [qemu_bridge, plugin, virtual_module, program.get('depends', [])], timeout: 3600)
  endforeach
endforeach
