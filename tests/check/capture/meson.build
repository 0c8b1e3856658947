capture_judge_dep = declare_dependency(
  link_with: static_library('capture-judge', 'judge.c', 'take.c',
    dependencies: [support_dep, gst_app_dep]),
  dependencies: gst_app_dep)
programs += {
  'changes': {'dependencies': [capture_judge_dep, gst_controller_dep]},
  'clock': {'dependencies': internal_dep},
  'delivery': {'dependencies': [capture_judge_dep, gst_video_dep]},
  'events': {'dependencies': [capture_judge_dep, gst_video_dep]},
  'faults': {'dependencies': capture_judge_dep},
  'raw': {'dependencies': [capture_judge_dep, gst_audio_dep, gst_video_dep]},
  'recipes': {'dependencies': capture_judge_dep},
  'recording': {'dependencies': capture_judge_dep},
  'rules': {'dependencies': internal_dep},
  'settings': {'dependencies': capture_judge_dep},
  'round-trip': {'sources': files('convert.c'), 'dependencies': internal_dep},
  'streams': {'sources': files('convert.c'), 'dependencies': [internal_dep, capture_judge_dep]},
  'vbi': {'dependencies': [capture_judge_dep, dependency('zvbi-0.2')]},
}
