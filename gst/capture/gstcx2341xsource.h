/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the four capture elements have in common: the card and signal properties, the capture's
 * life, EOS, caps, timestamps, latency, and reports of losses. It is embedded and not inherited,
 * because the audio source has a base class of its own. */
#pragma once

#include "capture/gstcx2341xpeer.h"
#include "capture/gstcx2341xtimebase.h"
#include "signal/gstcx2341xsignal.h"

#include <cx2341x/capture.h>
#include <gst/base/gstpushsrc.h>

/* An element's own property ids start here. */
enum {
  GST_CX2341X_SOURCE_PROP_MAX_DURATION = GST_CX2341X_PROP_FIRST_FREE,
  GST_CX2341X_SOURCE_PROP_SIGNAL_TIMEOUT,
  GST_CX2341X_SOURCE_PROP_BUFFER_SIZE,
  GST_CX2341X_SOURCE_PROP_STATS,
  GST_CX2341X_SOURCE_PROP_FIRST_FREE,
};

typedef struct {
  Cx2341xCapabilities needed;
  /* From READY to PAUSED. */
  Cx2341xCapture *(*open) (GstElement *element, Cx2341xDevice *device, GError **error);
  /* An element may have one of these two, to say which settings it wants. They are called before
   * the start, and from READY to PAUSED, so that no element's start has to restart another's. With
   * `wish`, the card also follows downstream's caps when they change. */
  GstCx2341xWishFunc wish;
  gboolean (*configure) (GstElement *element, Cx2341xCapture *capture, GError **error);
  /* The rest runs on the streaming thread. This configures and starts; NULL if that is all. */
  gboolean (*start) (GstElement *element, Cx2341xCapture *capture, GError **error);
  /* The caps of this packet, and of those up to the next that has `changed`; NULL if downstream
   * takes none. */
  GstCaps *(*make_caps) (GstElement *element, const Cx2341xPacket *packet);
  /* From capture to arrival, and the most bytes a second. Also called before the start. */
  void (*estimate) (const Cx2341xSettings *settings, GstClockTime *delay, guint *byte_rate);
} GstCx2341xSourceOps;

typedef struct {
  GstCx2341xCard card;
  GstCx2341xSignal *signal;
  const GstCx2341xSourceOps *ops;
  GCancellable *cancellable;

  /* Set from PAUSED up. The streaming thread and state changes need no lock; see _lock_capture. */
  Cx2341xCapture *capture;
  GRWLock capture_lock;

  /* Object lock. */
  GstClockTime max_duration;
  GstClockTime signal_timeout;
  guint buffer_size;
  GstStructure *final_stats;
  GstClockTime latency;
  guint byte_rate;
  gboolean paused;
  guint32 eos_seqnum;

  /* The streaming thread's. */
  gboolean started;
  GstCaps *caps;
  gboolean caps_stale;
  GstCx2341xTimebase timebase;
  GstClockTime last_timestamp;
  gboolean flushed;    /* since the last buffer */
  gboolean may_rewind; /* a flush lets the pipeline start its running time again */
  guint64 losses;      /* reported */
  guint64 overflows;
} GstCx2341xSource;

/* Installs the shared properties, and takes over the virtual functions change_state, send_event,
 * unlock, unlock_stop, negotiate and query. The element's type must be final. */
void gst_cx2341x_source_class_init (GstBaseSrcClass *klass, gboolean with_radio);
void gst_cx2341x_source_init (
    GstCx2341xSource *self, GstBaseSrc *element, const GstCx2341xSourceOps *ops);

/* These serve as they are for an element without properties or resources of its own. */
void gst_cx2341x_source_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec);
void gst_cx2341x_source_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec);
void gst_cx2341x_source_finalize (GObject *object);

/* For other threads: the capture, or NULL, which stays valid until it is unlocked. */
Cx2341xCapture *gst_cx2341x_source_lock_capture (GstCx2341xSource *self);
void gst_cx2341x_source_unlock_capture (GstCx2341xSource *self);

/* For create(): starts the capture if need be, waits for a packet, and sets the caps for it. */
GstFlowReturn gst_cx2341x_source_read (GstCx2341xSource *self, Cx2341xPacket **packet);
/* Gives a buffer that packet's time, duration and DISCONT flag. */
void gst_cx2341x_source_stamp (
    GstCx2341xSource *self, const Cx2341xPacket *packet, GstBuffer *buffer);
