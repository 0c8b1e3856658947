board_sources = []
