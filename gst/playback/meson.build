plugin_sources += files('gstcx2341xclock.c', 'gstcx2341xdec.c', 'gstcx2341xdecsettings.c',
  'gstcx2341xinput.c', 'gstcx2341xmonitor.c', 'gstcx2341xpacing.c', 'gstcx2341xpresenter.c',
  'gstcx2341xpuller.c', 'gstcx2341xrawvideo.c', 'gstcx2341xtimemap.c')
plugin_elements += ['cx2341xdec', 'cx2341xmonitor']
