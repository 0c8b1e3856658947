programs = {'installed': {'depends': firmware_tool}}
