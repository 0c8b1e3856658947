/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The OSD plane in the direct backend. */
#pragma once

#include "direct/direct-private.h"

extern const CxOsdOps cx_direct_osd_ops;

CxOsd *cx_osd_new (void);

/* Sequences */
void cx_osd_reset_blend (CxDirect *self);
/* Fits the plane on the screen, if it has a mode. */
void cx_osd_place (CxDirect *self);
/* After a reload. */
void cx_osd_restore (CxDirect *self);
