capture_judge_dep = declare_dependency(
  link_with: static_library('capture-judge', 'judge.c', dependencies: support_dep))
programs += {
  'clock': {'dependencies': internal_dep},
  'rules': {'dependencies': internal_dep},
  'streams': {'dependencies': [internal_dep, capture_judge_dep]},
}
