/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The packs from the start of the newest picture on. They wait until it is known to be whole, so
 * that it can be taken out again if the stream breaks off within it. */
#pragma once

#include "mpeg/splicer.h"

/* Several times the largest picture. */
#define CX_MAX_HELD_SIZE (1 << 20)

typedef struct {
  GArray *packs;
  GArray *parts;
  GArray *marks;
  guint8 *bytes; /* the copies, each where it would be if all were copied */
  gsize size;
  guint owned; /* the packs before this one are copies */
} CxHeldPacks;

void cx_held_packs_init (CxHeldPacks *self);
void cx_held_packs_clear (CxHeldPacks *self);

/* Borrows the pack's bytes, until the next cx_held_packs_own() or cx_held_packs_release().
 * `size` must be no more than CX_MAX_HELD_SIZE beforehand. */
void cx_held_packs_add (CxHeldPacks *self, const CxPack *pack);
/* Copies the bytes that are borrowed. */
void cx_held_packs_own (CxHeldPacks *self);
/* Ends the video, with a sequence end code, where the last picture of the first pack begins. */
void cx_held_packs_drop_picture (CxHeldPacks *self);
/* Hands out all the packs. */
void cx_held_packs_release (CxHeldPacks *self, const CxSplicerClient *client, gpointer user_data);
