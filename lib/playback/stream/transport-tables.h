/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows a transport stream's PAT and PMTs to choose a program and its streams. */
#pragma once

#include "playback/stream/demux-private.h"

typedef struct CxTransportTables CxTransportTables;

CxTransportTables *cx_transport_tables_new (guint program);
void cx_transport_tables_free (CxTransportTables *self);

/* Takes the payload of a packet with any PID, and keeps the report up to date. */
void cx_transport_tables_take (CxTransportTables *self, guint pid, gboolean unit_start,
    const guint8 *payload, gsize size, CxDemuxReport *report);
