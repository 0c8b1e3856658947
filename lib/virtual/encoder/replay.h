/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The `replay` option: a program stream's bytes in place of the encoder's. Needs no lock. */
#pragma once

#include "virtual/encoder/chunks.h"

typedef struct VcReplay VcReplay;

VcReplay *vc_replay_open (const gchar *path, GError **error);
void vc_replay_free (VcReplay *self);

/* The next bytes, about `step` ns of them, or NULL at the end. `duration` is how long they last by
 * their clock references. If it is `stopping`, the end is the pack in which the next GOP begins. */
VcChunk *vc_replay_read (VcReplay *self, gint64 step, gboolean stopping, gint64 *duration);
