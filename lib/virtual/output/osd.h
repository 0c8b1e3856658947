/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The OSD layer: its firmware commands, registers and palette
 * (docs/hardware/decoder-and-osd.md, sections 11 and 12). */
#pragma once

#include "virtual/output/output.h"

typedef struct VcOsd VcOsd;

/* Free it with g_free(). */
VcOsd *vc_osd_new (VcCard *card);
void vc_osd_boot (VcOsd *self);
/* FALSE if the number is not one of the OSD's. */
gboolean vc_osd_command (VcOsd *self, CxCommand *command);
void vc_osd_write_register (VcOsd *self, guint32 address, guint32 value, guint32 previous);
void vc_osd_memory_written (VcOsd *self, guint32 address, guint32 size);
void vc_osd_transferred (VcOsd *self, const VcTransfer *transfer);
gboolean vc_osd_is_on (const VcOsd *self);

/* Mixes the OSD into every other line of a frame. TRUE if any pixel of it shows in them. */
gboolean vc_osd_draw (VcOsd *self, const VcLine *top, gint height, gint parity);
