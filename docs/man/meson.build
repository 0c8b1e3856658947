install_man('cx2341x-ctl.1', 'cx2341x-firmware.1', 'cx2341x.7')
