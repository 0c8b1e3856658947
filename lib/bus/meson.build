lib_sources += files('pci.c', 'vfio.c', 'vfio-check.c', 'vfio-group.c')
lib_deps += dependency('libpci')
