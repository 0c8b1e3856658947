/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A virtual board with no codec chip, behind a bus whose I2C lines can be made to misbehave. */
#pragma once

#include "direct/boards/board.h"
#include "support/support.h"
#include "virtual/board/board.h"

typedef struct {
  CxBus bus;
  VcBoard *model;
  GString *trace;
  gint64 now;
  gint64 last_clock_edge;
  gint64 shortest_clock_phase;
  gsize sound_firmware_size; /* 0: there is none */

  gboolean gone;
  gint64 clock_held_until; /* by a slave */
  gboolean data_held;
  guint writes_until_cut; /* if not 0, the last of so many more writes sets `cut` */
  gboolean cut;           /* the lines no longer reach the chips */

  CxBoard *board;
  Cx2341xCardInfo info;
} Socket;

Socket *socket_new (const gchar *board);
/* Also probes and starts the board, which must succeed. */
Socket *socket_start (const gchar *board);
void socket_free (Socket *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Socket, socket_free)

/* Probes and starts the board anew, as the next program would. */
gboolean socket_restart (Socket *self, GError **error);

void socket_set (Socket *self, Cx2341xControl control, gint value);
gint socket_get (Socket *self, Cx2341xControl control);
const VcBoardState *socket_observe (Socket *self);
