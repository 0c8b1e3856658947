ctl = executable('cx2341x-ctl', 'cx2341x-ctl.c', 'describe.c', 'print.c', 'selftest.c',
  dependencies: [cx2341x_dep, gst_dep],
  install_rpath: library_rpath,
  install: true)
