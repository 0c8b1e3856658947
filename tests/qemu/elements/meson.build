perform = executable('perform', 'perform.c', dependencies: gst_dep)
cases_dep = declare_dependency(
  link_with: static_library('cases', 'capture.c', 'clips.c', 'faults.c', 'overlay.c', 'playback.c',
    'way.c', dependencies: [guest_dep, session_dep]),
  dependencies: session_dep)

foreach name : ['virtual', 'ivtv', 'vfio']
  programs += {name: {'dependencies': cases_dep, 'depends': [perform, ctl]}}
endforeach
