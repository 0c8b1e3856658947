osd_library_dep = declare_dependency(dependencies: internal_dep,
  link_with: static_library('osd-library-support', 'pictures.c', 'tv.c',
    dependencies: [support_dep, internal_dep]))
foreach name : ['kernels', 'damage', 'presenter', 'regions', 'traffic', 'blitter']
  programs += {name: {'dependencies': osd_library_dep}}
endforeach

osd_element_deps = [cx2341x_dep, gst_app_dep, gst_check_dep, gst_controller_dep, gst_video_dep]
osd_element_dep = declare_dependency(dependencies: osd_element_deps, include_directories: lib_include,
  link_with: static_library('osd-element-support', 'pictures.c', 'stage.c', 'tv.c',
    include_directories: lib_include, dependencies: [support_dep, osd_element_deps]))
foreach name : ['compositor', 'overlay', 'motion', 'subtitles', 'faults']
  programs += {name: {'dependencies': osd_element_dep}}
endforeach
programs += {'menu': {}}
