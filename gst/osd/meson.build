plugin_sources += files('gstcx2341xanimator.c', 'gstcx2341xcomposition.c', 'gstcx2341xlayer.c',
  'gstcx2341xosdoverlay.c', 'gstcx2341xplaneprops.c', 'gstcx2341xregionprops.c')
plugin_elements += 'cx2341xosdoverlay'
