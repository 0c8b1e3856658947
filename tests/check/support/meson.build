support_deps = [glib_dep, gio_dep, gst_dep, m_dep]
support_dep = declare_dependency(
  link_with: static_library('support', 'media.c', 'pipeline.c', 'support.c',
    include_directories: '..', dependencies: support_deps),
  include_directories: '..',
  dependencies: support_deps)
