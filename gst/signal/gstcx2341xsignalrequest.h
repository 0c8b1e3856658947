/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the user has asked of a card's input side, and how it reaches the card. */
#pragma once

#include <cx2341x/signal.h>

/* The controls keep their numbers; two more settings lead to a frequency. */
enum {
  GST_CX2341X_SETTING_CHANNEL = CX2341X_CONTROL_SIGNAL + 1,
  GST_CX2341X_SETTING_CHANNEL_LIST,
  GST_CX2341X_SETTING_COUNT,
};

#define GST_CX2341X_SETTING_BIT(setting) (1u << (setting))

typedef struct {
  guint given; /* a bit for each setting */
  gchar *names[GST_CX2341X_SETTING_COUNT];
  gint numbers[GST_CX2341X_SETTING_COUNT];
} GstCx2341xSignalRequest;

void gst_cx2341x_signal_request_copy (
    GstCx2341xSignalRequest *to, const GstCx2341xSignalRequest *from);
void gst_cx2341x_signal_request_clear (GstCx2341xSignalRequest *self);

/* Applies the given settings among `which`. A wrong name leaves the card untouched. Blocks. */
gboolean gst_cx2341x_signal_request_apply (
    const GstCx2341xSignalRequest *self, guint which, Cx2341xDevice *device, GError **error);
