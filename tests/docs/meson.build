test('docs-recipes', find_program('run-recipes'), protocol: 'tap', env: test_env, suite: 'docs',
  depends: [plugin, virtual_module], timeout: 1800)
test('docs-references', find_program('check-references'), protocol: 'tap', suite: 'docs')
