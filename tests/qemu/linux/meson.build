ivtv_tool = executable('ivtv-tool', 'ivtv-tool.c')
judges = [dependency('libv4lconvert', required: get_option('tests'), disabler: true),
  dependency('zvbi-0.2', required: get_option('tests'), disabler: true)]
session_dep = declare_dependency(
  link_with: static_library('session', 'judge.c', 'session.c', dependencies: [guest_dep, judges]),
  dependencies: judges)

programs = {
  'rig': {},
  'input': {'sources': files('capture.c', 'routing.c', 'vbi.c'), 'dependencies': session_dep,
    'depends': ivtv_tool},
  'playback': {'dependencies': session_dep, 'depends': ivtv_tool},
  'framebuffer': {'dependencies': session_dep, 'depends': ivtv_tool},
}
