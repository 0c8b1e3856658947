/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts a program stream that arrives in arbitrary pieces into packs. No byte is lost: what cannot
 * be parsed stays with the pack before it. */
#pragma once

#include "mpeg/ps.h"

/* Longer runs without a pack header are handed out in pieces of at most this size. */
#define CX_MAX_PACK_SIZE (2 * CX_PES_MAX_SIZE)

/* The bytes are lent for the call. */
typedef void (*CxPackFunc) (gpointer user_data, const guint8 *data, gsize size);

typedef struct {
  CxPackFunc func;
  gpointer user_data;
  GByteArray *carry;
} CxPackReader;

void cx_pack_reader_init (CxPackReader *self, CxPackFunc func, gpointer user_data);
void cx_pack_reader_clear (CxPackReader *self);

/* A pack comes out once the next one has begun. */
void cx_pack_reader_feed (CxPackReader *self, const guint8 *data, gsize size);
/* Hands out what is held back: all of it, or only its whole packets. */
void cx_pack_reader_flush (CxPackReader *self, gboolean whole_packets);

/* Finds the next whole unit of a pack from `*at` on, passing over junk. FALSE if there is none;
 * `*at` is then where more bytes might complete one. */
gboolean cx_ps_next_unit (const guint8 *data, gsize size, gsize *at, CxPsUnit *unit);
