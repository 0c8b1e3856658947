/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captions, WSS and VPS on the TV signal. The chip only extracts them; the host hands them to the
 * TV encoder, a frame at a time (docs/hardware/decoder-and-osd.md, section 10). */
#pragma once

#include "direct/direct-private.h"

CxTvVbi *cx_tv_vbi_new (void);
void cx_tv_vbi_free (CxTvVbi *self);

/* From any thread */
gboolean cx_tv_vbi_put (
    CxBackend *backend, const Cx2341xVbiLine *lines, guint count, GError **error);
void cx_tv_vbi_set_table (CxDirect *self, guint32 offset);
/* For passthrough: copies the services from the digitiser. */
void cx_tv_vbi_follow_input (CxDirect *self, gboolean follow);
void cx_tv_vbi_drop_captions (CxDirect *self);
/* Takes every service off the signal. */
void cx_tv_vbi_end (CxDirect *self);

/* Service */
void cx_tv_vbi_take_extracted (CxDirect *self);
void cx_tv_vbi_frame_began (CxDirect *self);

/* Supervisor, since I2C is slow. */
void cx_tv_vbi_send_frame (CxDirect *self);
