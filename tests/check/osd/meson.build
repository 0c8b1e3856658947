pictures = files('pictures.c')

programs = {
  'kernels': {'sources': pictures, 'dependencies': internal_dep},
  'damage': {'sources': pictures, 'dependencies': internal_dep},
}
