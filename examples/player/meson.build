executable('cx2341x-player', 'player.c', dependencies: gst_dep)
