programs = {
  'chips': {'sources': files('socket.c'), 'dependencies': [internal_dep, virtual_dep]},
  'eeprom': {'dependencies': internal_dep},
  'firmware': {'dependencies': internal_dep},
  'i2c': {'sources': files('socket.c'), 'dependencies': [internal_dep, virtual_dep]},
  'names': {'dependencies': cx2341x_dep},
  'properties': {'dependencies': [cx2341x_dep, gst_audio_dep, gst_video_dep]},
  'vfio': {'dependencies': internal_dep},
}
