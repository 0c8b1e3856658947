programs = {
  'sharing': {'dependencies': internal_dep},
  'driver': {'sources': files('spy.c'), 'dependencies': internal_dep},
  'pipelines': {},
  'stress': {'dependencies': internal_dep},
}
