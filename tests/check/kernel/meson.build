# Linked whole, since it replaces functions of the C library that the program itself never calls.
stand_in = {'dependencies': declare_dependency(
  link_whole: static_library('stand-in', 'driver.c', 'driver-controls.c', 'machine.c',
    'recording.c', 'syscalls.c', dependencies: support_dep),
  dependencies: [cx2341x_dep, sanitizer_dep, dependency('dl')])}

programs = {'ctl': stand_in, 'discovery': stand_in, 'drivers': stand_in, 'pitfalls': stand_in}
