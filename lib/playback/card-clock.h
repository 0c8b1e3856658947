/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Time by the TV output's fields, filled in between them, and without them, by the backend's. */
#pragma once

#include "device/backend.h"

/* Thread-safe. */
typedef struct {
  CxBackend *backend;
  GMutex lock;
  gint64 period; /* of a field; 0 while none are being counted */
  CxField field; /* the latest */
  gint64 field_time;
  gint64 latest;
} CxCardClock;

void cx_card_clock_init (CxCardClock *self, CxBackend *backend);
void cx_card_clock_clear (CxCardClock *self);

void cx_card_clock_count (CxCardClock *self, const CxField *field, gint64 period);
/* The next field to be counted does not follow from the last. */
void cx_card_clock_interrupt (CxCardClock *self);

gint64 cx_card_clock_read (CxCardClock *self);
/* When the field on air began. */
gint64 cx_card_clock_read_field (CxCardClock *self);
