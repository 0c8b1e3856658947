recorder_dep = declare_dependency(
  link_with: static_library('virtual-recorder', 'recorder.c',
    dependencies: [support_dep, host_dep, internal_dep]),
  dependencies: [host_dep, internal_dep])

foreach name : ['faults', 'input', 'mpeg', 'options', 'transfers', 'violations']
  programs += {name: {'dependencies': recorder_dep}}
endforeach
programs += {'raw': {'dependencies': [recorder_dep, dependency('zvbi-0.2')]}}
