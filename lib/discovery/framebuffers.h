/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The framebuffers that ivtvfb has made, found without opening any. */
#pragma once

#include <glib.h>

/* Without the option, it refuses the card on nearly every 64-bit PC. */
#define CX_LOAD_IVTVFB "sudo modprobe ivtvfb force_pat=1"

/* Their nodes, such as "/dev/fb1". sysfs does not tell which card each is on. */
GPtrArray *cx_framebuffers_list (void);
