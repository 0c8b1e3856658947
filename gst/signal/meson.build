plugin_sources += files('gstcx2341xsignal.c', 'gstcx2341xsignalbalance.c',
  'gstcx2341xsignalrequest.c')
