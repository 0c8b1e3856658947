programs += {'tiles': {'dependencies': internal_dep}}
