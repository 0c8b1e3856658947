lib_sources += files('ivtv-packet.c')
