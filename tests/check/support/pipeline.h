/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Running pipelines in the test's own process. */
#pragma once

#include "support/support.h"

#include <gst/gst.h>

/* test_init() and gst_init(), with the leaks tracer on. */
void test_gst_init (int *argc, char ***argv);
/* g_test_run(), then fails if any GStreamer object has leaked. */
int test_gst_run (void);

/* A pipeline and all that it has posted. Freeing it takes it to NULL, which closes its card. */
typedef struct {
  GstElement *pipeline;
  GPtrArray *errors;   /* of GError */
  GPtrArray *warnings; /* of GError */
  GPtrArray *messages; /* of GstMessage, all but state changes */
} TestPipeline;

TestPipeline *test_pipeline_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
void test_pipeline_free (TestPipeline *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestPipeline, test_pipeline_free)

/* A named element, borrowed. */
GstElement *test_pipeline_get (TestPipeline *self, const gchar *name);
/* Changes state and waits for it, which must succeed. */
void test_pipeline_set_state (TestPipeline *self, GstState state);
/* Waits for a message of those types, borrowed. An error that is not asked for fails the test. */
GstMessage *test_pipeline_wait (TestPipeline *self, GstMessageType types);
/* Collects what has been posted so far. */
void test_pipeline_poll (TestPipeline *self);
/* Plays to the end without an error, then goes to NULL. */
void test_pipeline_play (TestPipeline *self);
/* Tries to play, goes to NULL, and returns the one error that must have been posted, borrowed. */
const GError *test_pipeline_expect_error (TestPipeline *self);

/* Makes a pipeline, plays it to the end without an error, and frees it. */
void test_launch (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
