lib_sources += files('board.c', 'chip.c', 'cx2584x.c', 'cx2584x-sound.c', 'eeprom.c', 'i2c.c',
  'models.c', 'msp34xx.c', 'pci-names.c', 'saa711x.c', 'saa7127.c', 'tda9887.c', 'tea5767.c',
  'tuner.c', 'wm8775.c', '../firmware-files.c')
lib_deps += [dependency('liblzma'), dependency('libzstd')]
