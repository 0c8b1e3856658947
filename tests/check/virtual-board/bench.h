/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A virtual board on its own, with an I2C master that toggles its two lines. */
#pragma once

#include "virtual/board/board.h"

typedef struct {
  VcBoard *board;
  GString *trace;
  GString *violations;
} Bench;

Bench *bench_new (const gchar *board);
void bench_free (Bench *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Bench, bench_free)

gboolean bench_probe (Bench *self, guint8 address);

/* Sends hexadecimal messages, all of which must be acknowledged. "21: 0180 03" is two messages to
 * chip 0x21, of two bytes and one: a word is a message, and one that ends in a colon an address. */
void bench_write (Bench *self, const gchar *script);

/* Writes one such message (or none, if it is empty), then reads after a repeated start. Returns
 * hexadecimal. */
gchar *bench_read (Bench *self, guint8 address, const gchar *message, guint count);
