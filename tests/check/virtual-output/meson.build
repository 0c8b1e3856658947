host_dep = declare_dependency(
  link_with: static_library('virtual-host', 'feeder.c', 'host.c', 'screen.c',
    '../virtual-board/bench.c', dependencies: [support_dep, virtual_dep]),
  dependencies: virtual_dep)

foreach name : ['blitter', 'decoder', 'display', 'osd', 'recording', 'yuv']
  programs += {name: {'dependencies': host_dep}}
endforeach
