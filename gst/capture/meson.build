plugin_sources += files('gstcx2341xaudiosrc.c', 'gstcx2341xenc.c', 'gstcx2341xpeer.c',
  'gstcx2341xsettings.c', 'gstcx2341xsource.c', 'gstcx2341xsourceevents.c',
  'gstcx2341xsourcestream.c', 'gstcx2341xtimebase.c', 'gstcx2341xvbisrc.c', 'gstcx2341xvideosrc.c')
plugin_elements += ['cx2341xenc', 'cx2341xvideosrc', 'cx2341xaudiosrc', 'cx2341xvbisrc']
install_data('GstCx2341xEnc.prs', install_dir: get_option('datadir') / 'gstreamer-1.0' / 'presets')
