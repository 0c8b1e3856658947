/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sliced VBI as ivtv embeds it in private stream 1: docs/hardware/core-and-encoder.md, 10.3. */
#pragma once

#include <cx2341x/vbi.h>

#define CX_VBI_MAX_PAYLOAD_SIZE 1552
#define CX_VBI_MAX_PACK_SIZE (32 + CX_VBI_MAX_PAYLOAD_SIZE)

/* Whether a private packet's payload is one of these. */
gboolean cx_vbi_is_payload (const guint8 *data, gsize size);

/* Reads one frame's lines and returns how many. Lines of an unknown service, and what a short or
 * foreign payload does not hold, are left out. */
guint cx_vbi_unpack (const guint8 *data, gsize size, Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES]);

/* Writes one frame's lines, given in any order, and returns the size. Those outside lines 6 to 23
 * are left out. */
gsize cx_vbi_pack (const Cx2341xVbiLine *lines, guint count, guint8 out[CX_VBI_MAX_PAYLOAD_SIZE]);

/* The same inside a whole MPEG-2 pack, laid out as the CX23415's decoder expects it. */
gsize cx_vbi_write_pack (const Cx2341xVbiLine *lines, guint count, gint64 scr, guint32 mux_rate,
    gint64 pts, guint8 out[CX_VBI_MAX_PACK_SIZE]);
