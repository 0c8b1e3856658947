executable('embed', 'embed.c', dependencies: gst_dep)
executable('record', 'record.c', dependencies: cx2341x_dep)
subdir('menu')
subdir('player')
