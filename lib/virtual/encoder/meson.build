virtual_sources += files('encoder.c')
