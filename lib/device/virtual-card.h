/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A virtual card as the library holds it: the loaded module, and the options gathered from all who
 * named the card. The caller serialises all calls. */
#pragma once

#include "bus/virtual-module.h"
#include "device/backend.h"

typedef struct CxVirtualCard CxVirtualCard;

CxVirtualCard *cx_virtual_card_new (GError **error);
/* After its backend has closed. */
void cx_virtual_card_free (CxVirtualCard *self);

/* Takes all of them or none. */
gboolean cx_virtual_card_add_options (CxVirtualCard *self, GHashTable *options, GError **error);

/* Powers the card up under the direct backend. */
CxBackend *cx_virtual_card_open (CxVirtualCard *self, CxEventSink events, GError **error);

/* While it is open. */
void cx_virtual_card_watch_tv (CxVirtualCard *self, Cx2341xTvFunc func, gpointer user_data);
