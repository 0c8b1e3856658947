test('docs-recipes', find_program('run-recipes'), protocol: 'tap', env: test_env, suite: 'docs',
  depends: [plugin, virtual_module], timeout: 1800)
