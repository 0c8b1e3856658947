executable('cx2341x-menu', 'menu.c',
  dependencies: [gst_dep, dependency('gstreamer-controller-1.0', version: gst_version)])
