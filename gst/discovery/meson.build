plugin_sources += files('gstcx2341xdevice.c', 'gstcx2341xdeviceprovider.c', 'gstcx2341xuri.c')
plugin_providers += ['cx2341xdeviceprovider']
