/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A source on the virtual card whose buffers the test pulls one by one. A card at speed=max waits
 * meanwhile, so what happens when depends on the test and not on the machine. */
#pragma once

#include "capture/judge.h"
#include "support/pipeline.h"

/* The virtual card at full speed; more options may follow, each after a comma. */
#define CARD "device=virtual:speed=max"
/* A picture that is quick to encode. */
#define SMALL "norm=pal width=176 height=128 bitrate=500"

#define IS_KEY(buffer) (!GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT))
#define SECONDS(s) ((GstClockTime) ((s) * (gdouble) GST_SECOND))

typedef struct {
  TestPipeline *pipeline;
  GstElement *source;
  GstElement *sink;
  GPtrArray *samples; /* all that have been pulled */
} Take;

/* The description begins with the source, and lacks only the sink. */
Take *take_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
void take_free (Take *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Take, take_free)

/* These start the pipeline if need be. The buffer is borrowed; NULL at the end of the stream. */
GstBuffer *take_pull (Take *self);
/* Until the timestamps have advanced that far. */
void take_pull_for (Take *self, gdouble seconds);
/* Until a buffer has DISCONT, and returns its number. */
guint take_pull_to_discont (Take *self);
/* Until the stream ends, well or badly, and collects the messages. */
void take_pull_all (Take *self);
/* Discards all that a stopped source has sent. */
void take_forget (Take *self);
/* Sends EOS, pulls the rest, expects no error, and saves everything unless `path` is NULL. */
void take_finish (Take *self, const gchar *path);
/* The same a while after the one break that is to come. Returns the number of the key buffer that
 * follows the break. */
guint take_finish_after_break (Take *self, gdouble seconds, const gchar *path);

GstBuffer *take_get (const Take *self, guint number);
GstStructure *take_get_caps (const Take *self, guint number);
/* Buffers `from` to before `to`, joined. */
GBytes *take_join (const Take *self, guint from, guint to);
void take_save (const Take *self, guint from, guint to, const gchar *path);

/* Seconds from the end of the buffer before this one to its start. */
gdouble take_get_gap (const Take *self, guint number);
/* Asserts that time never runs backwards, and counts the DISCONT flags after the first buffer's. */
guint take_count_breaks (const Take *self);
guint64 take_get_stat (const Take *self, const gchar *name);
/* Pulls nothing meanwhile, so downstream is blocked. */
void take_wait_for_stat (Take *self, const gchar *name, guint64 least);
gint take_get_int (const Take *self, const gchar *property);
guint take_count_messages (const Take *self, GstMessageType type);
/* The first message of that type, borrowed, whether it has been posted yet or not. */
GstMessage *take_await (Take *self, GstMessageType type);
/* Exactly one warning has been posted, and it says this. */
void take_assert_warning (const Take *self, const gchar *part);
void take_assert_no_warning (const Take *self);

/* The pipeline fails with one resource error of that code, which says this. */
void take_assert_refused (const gchar *description, GstResourceError code, const gchar *part);

/* Records from cx2341xenc with these properties, which choose the card too. */
void take_record (const gchar *path, gdouble seconds, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);
