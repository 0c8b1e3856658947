# Each target is a test that replays its seeds and findings. In a build that scripts/fuzz has set up,
# it is also a libFuzzer program.
targets = {
  'device-string': {'dependencies': [internal_dep, virtual_dep]},
  'eeprom': {'sources': files('../check/virtual-board/bench.c'),
    'dependencies': [internal_dep, virtual_dep]},
  'firmware': {'sources': files('../../firmware/search.c')},
  'program-stream': {'sources': files('reading.c')},
  'splicer': {},
  'transport-stream': {'sources': files('reading.c')},
  'uri': {'objects': plugin.extract_all_objects(recursive: false),
    'dependencies': [internal_dep, plugin_deps]},
  'vbi': {},
  'virtual-decoder': {'dependencies': [internal_dep, virtual_dep]},
}

foreach name, target : targets
  dependencies = [support_dep, target.get('dependencies', internal_dep)]
  code = static_library('fuzz-' + name, name + '.c', 'fuzz.c', target.get('sources', []),
    objects: target.get('objects', []), dependencies: dependencies)
  test('fuzz-' + name,
    executable('replay-' + name, 'replay.c', link_whole: code, dependencies: dependencies,
      c_args: '-DFINDINGS_DIR="@0@"'.format(meson.current_source_dir() / 'findings' / name)),
    args: ['--tap', '--keep-going'], protocol: 'tap', env: test_env, suite: 'fuzz', timeout: 900)
  if '-fsanitize=fuzzer-no-link' in get_option('c_args')
    executable('fuzz-' + name, link_whole: code, dependencies: dependencies,
      link_args: '-fsanitize=fuzzer')
  endif
endforeach
