# The plugin must find the test's own copy of the library, or each would have its own cards.
whole_library_dep = declare_dependency(link_whole: lib_static, link_args: '-rdynamic',
  include_directories: lib_include, dependencies: lib_deps)

programs = {
  'sharing': {'sources': files('../osd/pictures.c', '../osd/tv.c'),
    'dependencies': [internal_dep, sanitizer_dep]},
  'driver': {'sources': files('spy.c'), 'dependencies': internal_dep},
  'pipelines': {},
  'stress': {'dependencies': [whole_library_dep, sanitizer_dep]},
}
