ivtv_tool = executable('ivtv-tool', 'ivtv-tool.c')
judges = [dependency('libv4lconvert'), dependency('zvbi-0.2')]
session_dep = declare_dependency(
  link_with: static_library('session', 'judge.c', 'session.c', dependencies: [guest_dep, judges]),
  dependencies: judges)

foreach name : ['framebuffer']
  programs += {name: {'dependencies': session_dep, 'depends': ivtv_tool}}
endforeach
