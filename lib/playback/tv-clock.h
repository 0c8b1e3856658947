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
} CxTvClock;

void cx_tv_clock_init (CxTvClock *self, CxBackend *backend);
void cx_tv_clock_clear (CxTvClock *self);

void cx_tv_clock_count (CxTvClock *self, const CxField *field, gint64 period);
/* The next field to be counted does not follow from the last. */
void cx_tv_clock_interrupt (CxTvClock *self);

gint64 cx_tv_clock_read (CxTvClock *self);
/* When the field on air began. */
gint64 cx_tv_clock_read_field (CxTvClock *self);
