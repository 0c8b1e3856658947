programs += {'tiles': {'dependencies': internal_dep}, 'files': {'dependencies': internal_dep}}

# The viewer shares the plugin's copy of the library, and with it the card. The parsers of
# lib/mpeg are hidden in there, so the tests that forge streams get their own.
show_dep = declare_dependency(include_directories: lib_include,
  link_with: static_library('playback-show', 'show.c', '../../../lib/mpeg/ps.c',
    '../../../lib/mpeg/start-code.c',
    include_directories: lib_include, dependencies: [support_dep, cx2341x_dep]),
  dependencies: [cx2341x_dep, gst_video_dep, gst_app_dep, gst_audio_dep])
foreach name : ['streams', 'seeking', 'timing', 'picture', 'output', 'faults']
  programs += {name: {'dependencies': show_dep}}
endforeach
