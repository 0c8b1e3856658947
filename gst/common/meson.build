plugin_sources += files('gstcx2341xcard.c')
