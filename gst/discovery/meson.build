plugin_sources += files('gstcx2341xuri.c')
