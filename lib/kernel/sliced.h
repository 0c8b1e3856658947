/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sliced VBI lines as V4L2 records. Both return FALSE for a line that the other side cannot hold.
 */
#pragma once

#include <cx2341x/vbi.h>
#include <linux/videodev2.h>

gboolean cx_sliced_to_line (const struct v4l2_sliced_vbi_data *record, Cx2341xVbiLine *line);
gboolean cx_sliced_from_line (const Cx2341xVbiLine *line, struct v4l2_sliced_vbi_data *record);
