# `install` and `x86-32` build the project anew, so CI runs them by themselves.
snapshots = find_program('snapshots')
snapshot_arguments = [executable('describe-plugin', 'describe-plugin.c', dependencies: gst_dep),
  lib_shared]

test('packaging-snapshots', snapshots, args: snapshot_arguments, protocol: 'tap', env: test_env,
  suite: 'packaging', depends: plugin, timeout: 300)
test('packaging-udev-rule', find_program('udev-rule'), protocol: 'tap', suite: 'packaging')

run_target('update-snapshots', command: [snapshots, snapshot_arguments, '--update'], env: test_env,
  depends: plugin)

# `install` builds this against the installed library; here it is built for the linters' sake.
executable('outside', 'outside.c', dependencies: cx2341x_dep)
