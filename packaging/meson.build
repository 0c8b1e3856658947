install_data('70-cx2341x.rules', install_dir: 'lib' / 'udev' / 'rules.d')
