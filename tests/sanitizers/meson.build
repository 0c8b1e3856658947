# Always compiled, so that it is checked.
glib_sync = static_library('glib-sync', 'glib-sync.c', dependencies: gst_dep)
sanitizer_dep = []
if get_option('b_sanitize') == 'thread'
  sanitizer_dep = declare_dependency(link_whole: glib_sync, link_args: '-rdynamic',
    dependencies: dependency('dl'))
endif
