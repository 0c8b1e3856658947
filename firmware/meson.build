firmware_tool = executable('cx2341x-firmware', 'cx2341x-firmware.c', 'search.c',
  dependencies: internal_dep,
  install: true)
