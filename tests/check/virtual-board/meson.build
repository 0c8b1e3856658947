programs = {
  'chips': {'sources': files('bench.c'), 'dependencies': virtual_dep},
  'effects': {'dependencies': virtual_dep},
}
