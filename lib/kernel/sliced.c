/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/sliced.h"

#include <string.h>

#define FIRST_LINE 6
#define LAST_LINE 23

static const struct {
  Cx2341xVbiService service;
  guint32 id;
  gsize size;
} services[] = {
  { CX2341X_VBI_TELETEXT, V4L2_SLICED_TELETEXT_B, CX2341X_VBI_LINE_SIZE },
  { CX2341X_VBI_CAPTION, V4L2_SLICED_CAPTION_525, 2 },
  { CX2341X_VBI_WSS, V4L2_SLICED_WSS_625, 2 },
  { CX2341X_VBI_VPS, V4L2_SLICED_VPS, 13 },
};

gboolean
cx_sliced_to_line (const struct v4l2_sliced_vbi_data *record, Cx2341xVbiLine *line)
{
  if (record->field > 1 || record->line < FIRST_LINE || record->line > LAST_LINE)
    return FALSE;
  for (guint i = 0; i < G_N_ELEMENTS (services); i++) {
    if (record->id == services[i].id) {
      *line = (Cx2341xVbiLine){ services[i].service, record->field, record->line, { 0 } };
      memcpy (line->data, record->data, services[i].size);
      return TRUE;
    }
  }
  return FALSE;
}

gboolean
cx_sliced_from_line (const Cx2341xVbiLine *line, struct v4l2_sliced_vbi_data *record)
{
  for (guint i = 0; i < G_N_ELEMENTS (services); i++) {
    if (line->service == services[i].service) {
      *record = (struct v4l2_sliced_vbi_data){
        .id = services[i].id, .field = line->field, .line = line->line
      };
      memcpy (record->data, line->data, services[i].size);
      return TRUE;
    }
  }
  return FALSE;
}
