programs = {
  'compare': {
    'sources': files('allowances.c', 'job.c', 'record.c', 'rules.c', 'runs.c',
      '../../check/virtual-board/bench.c'),
    'dependencies': [cx2341x_dep, virtual_dep],
  },
}
