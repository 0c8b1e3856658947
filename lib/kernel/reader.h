/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One running capture: a thread that reads a node and hands whole units to the sink. */
#pragma once

#include "kernel/kernel-private.h"

typedef struct CxReader CxReader;

typedef struct {
  CxStream stream;
  gboolean sliced;  /* VBI */
  gsize frame_size; /* YUV and VBI */
} CxReaderFormat;

/* Starts the capture on the open node `fd`, which it takes over even on failure. Nothing is read
 * before cx_reader_run(). */
CxReader *cx_reader_new (CxKernel *kernel, int fd, const CxReaderFormat *format, GError **error);
void cx_reader_run (CxReader *self, const CxCaptureSink *sink, gpointer user_data);
/* Stops the capture. When it returns, the sink is no longer called. */
void cx_reader_free (CxReader *self);

/* The steps of a reload, as in capture.h. */
void cx_reader_suspend (CxReader *self);
gboolean cx_reader_restore (CxReader *self, GError **error);
void cx_reader_proceed (CxReader *self, const GError *failure);
