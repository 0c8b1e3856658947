/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cx2341xaudiosrc
 *
 * Captures uncompressed sound, or FM radio, from a CX23415 or CX23416 card.
 *
 * |[
 * gst-launch-1.0 cx2341xaudiosrc radio=true frequency=100000000 ! audioconvert ! autoaudiosink
 * ]|
 *
 * The backlog waits in the capture's queue, which reports what it drops, and not in the ring
 * buffer, which would overwrite it. So the ring is filled a segment at a time, as it is read.
 */
#include "capture/gstcx2341xsource.h"

#include <gst/audio/audio.h>
#include <string.h>

GST_DEBUG_CATEGORY_STATIC (audio_debug);
#define GST_CAT_DEFAULT audio_debug

#define SAMPLE_PAIR_SIZE 4
/* The card sends this many pairs at a time. */
#define BLOCK_SAMPLES 1152
#define LOWEST_RATE 32000
#define USUAL_RATE 48000

#define GST_TYPE_CX2341X_RING (gst_cx2341x_ring_get_type ())
G_DECLARE_FINAL_TYPE (GstCx2341xRing, gst_cx2341x_ring, GST, CX2341X_RING, GstAudioRingBuffer)

struct _GstCx2341xRing {
  GstAudioRingBuffer parent;
};

G_DEFINE_TYPE (GstCx2341xRing, gst_cx2341x_ring, GST_TYPE_AUDIO_RING_BUFFER)

static gboolean
acquire_ring (GstAudioRingBuffer *ring, GstAudioRingBufferSpec *spec)
{
  /* The base class's own size overflows with a long latency-time. */
  const guint64 samples =
      MIN (spec->latency_time, G_USEC_PER_SEC) * spec->info.rate / G_USEC_PER_SEC;

  spec->segsize = (gint) MAX (samples, 1) * SAMPLE_PAIR_SIZE;
  spec->segtotal = 2;
  ring->size = (gsize) spec->segtotal * spec->segsize;
  ring->memory = g_malloc0 (ring->size);
  return TRUE;
}

static gboolean
release_ring (GstAudioRingBuffer *ring)
{
  g_clear_pointer (&ring->memory, g_free);
  return TRUE;
}

static void
gst_cx2341x_ring_init (G_GNUC_UNUSED GstCx2341xRing *self)
{
}

static void
gst_cx2341x_ring_class_init (GstCx2341xRingClass *klass)
{
  GST_AUDIO_RING_BUFFER_CLASS (klass)->acquire = acquire_ring;
  GST_AUDIO_RING_BUFFER_CLASS (klass)->release = release_ring;
}

#define GST_TYPE_CX2341X_AUDIO_SRC (gst_cx2341x_audio_src_get_type ())
G_DECLARE_FINAL_TYPE (
    GstCx2341xAudioSrc, gst_cx2341x_audio_src, GST, CX2341X_AUDIO_SRC, GstAudioBaseSrc)

struct _GstCx2341xAudioSrc {
  GstAudioBaseSrc parent;
  GstCx2341xSource source;

  /* The streaming thread's. */
  Cx2341xPacket *packet;
  gsize position; /* in it */
  gint64 expected_time;
  guint64 samples;
};

G_DEFINE_TYPE_WITH_CODE (GstCx2341xAudioSrc, gst_cx2341x_audio_src, GST_TYPE_AUDIO_BASE_SRC,
    { gst_cx2341x_signal_add_interfaces (g_define_type_id); })
GST_ELEMENT_REGISTER_DECLARE (cx2341xaudiosrc);
GST_ELEMENT_REGISTER_DEFINE (
    cx2341xaudiosrc, "cx2341xaudiosrc", GST_RANK_NONE, GST_TYPE_CX2341X_AUDIO_SRC);

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS ("audio/x-raw, format = (string) S16LE, layout = (string) interleaved, "
                         "rate = (int) { 48000, 44100, 32000 }, channels = (int) 2, "
                         "channel-mask = (bitmask) 0x3"));

static Cx2341xCapture *
open_capture (G_GNUC_UNUSED GstElement *element, Cx2341xDevice *device, GError **error)
{
  return cx2341x_capture_new (device, CX2341X_CAPTURE_AUDIO, error);
}

static void
make_wish (Cx2341xSettings *wish, const GstCaps *caps, const Cx2341xSettings *planned)
{
  gst_cx2341x_peer_wish_for (wish, CX2341X_SETTING_AUDIO_RATE, caps, "rate", planned, USUAL_RATE);
}

static GstCaps *
make_caps (GstElement *element, const Cx2341xPacket *packet)
{
  g_autoptr (GstCaps) caps =
      gst_caps_make_writable (gst_static_pad_template_get_caps (&src_template));

  gst_caps_set_simple (caps, "rate", G_TYPE_INT,
      cx2341x_settings_get (packet->settings, CX2341X_SETTING_AUDIO_RATE), NULL);
  GST_DEBUG_OBJECT (element, "offering %" GST_PTR_FORMAT, caps);
  return gst_cx2341x_peer_accepts (element, gst_caps_ref (caps)) ? g_steal_pointer (&caps) : NULL;
}

static void
estimate (const Cx2341xSettings *settings, GstClockTime *delay, guint *byte_rate)
{
  const gint rate = cx2341x_settings_get (settings, CX2341X_SETTING_AUDIO_RATE);

  /* One block to fill it, and a frame's time for it to be announced and fetched. */
  *delay = gst_util_uint64_scale_int (BLOCK_SAMPLES, GST_SECOND, rate) +
      gst_cx2341x_get_frame_rate (settings, NULL, NULL);
  *byte_rate = rate * SAMPLE_PAIR_SIZE;
}

static const GstCx2341xSourceOps ops = {
  .needed = CX2341X_CAN_CAPTURE_PCM,
  .open = open_capture,
  .wish = make_wish,
  .make_caps = make_caps,
  .estimate = estimate,
};

static GstAudioRingBuffer *
create_ringbuffer (G_GNUC_UNUSED GstAudioBaseSrc *src)
{
  return g_object_new (GST_TYPE_CX2341X_RING, NULL);
}

/* Fills the ring's first segment, and makes it the one that the base class reads. Counting on from
 * the last one would overflow the ring's int in the end. */
static void
fill_segment (GstAudioBaseSrc *base, const Cx2341xPacket *part)
{
  GstAudioRingBuffer *ring = base->ringbuffer;

  memcpy (ring->memory, part->data, part->size);
  /* With a timestamp from the device, the base class leaves the samples where they are. */
  gst_audio_ring_buffer_set_timestamp (ring, 0, part->time);
  base->next_sample = 0;
  g_atomic_int_set (&ring->segdone, ring->segbase + 1);
}

/* As much of the current packet as a segment holds. */
static Cx2341xPacket
next_part (GstCx2341xAudioSrc *self)
{
  const GstAudioRingBufferSpec *spec = &GST_AUDIO_BASE_SRC (self)->ringbuffer->spec;
  const Cx2341xPacket *packet = self->packet;
  Cx2341xPacket part = *packet;

  part.data += self->position;
  part.size = MIN (packet->size - self->position, (gsize) spec->segsize);
  part.time += packet->duration * (gint64) self->position / (gint64) packet->size;
  part.duration = packet->duration * (gint64) part.size / (gint64) packet->size;
  if (self->position > 0)
    part.gap = CX2341X_GAP_NONE;
  return part;
}

static GstFlowReturn
create (GstBaseSrc *src, G_GNUC_UNUSED guint64 offset, G_GNUC_UNUSED guint size, GstBuffer **buffer)
{
  GstCx2341xAudioSrc *self = GST_CX2341X_AUDIO_SRC (src);
  GstFlowReturn flow =
      self->packet ? GST_FLOW_OK : gst_cx2341x_source_read (&self->source, &self->packet);

  if (flow != GST_FLOW_OK)
    return flow;

  const Cx2341xPacket part = next_part (self);
  fill_segment (GST_AUDIO_BASE_SRC (src), &part);
  flow = GST_BASE_SRC_CLASS (gst_cx2341x_audio_src_parent_class)
             ->create (src, GST_BUFFER_OFFSET_NONE, part.size, buffer);
  if (flow != GST_FLOW_OK)
    return flow;

  gst_cx2341x_source_stamp (&self->source, &part, *buffer);
  if (ABS (part.time - self->expected_time) > self->packet->duration / 2)
    GST_BUFFER_FLAG_SET (*buffer, GST_BUFFER_FLAG_DISCONT);
  self->expected_time = part.time + part.duration;
  GST_BUFFER_OFFSET (*buffer) = self->samples;
  self->samples += part.size / SAMPLE_PAIR_SIZE;
  GST_BUFFER_OFFSET_END (*buffer) = self->samples;

  self->position += part.size;
  if (self->position == self->packet->size) {
    g_clear_pointer (&self->packet, cx2341x_packet_free);
    self->position = 0;
  }
  return GST_FLOW_OK;
}

static gboolean
stop (GstBaseSrc *src)
{
  GstCx2341xAudioSrc *self = GST_CX2341X_AUDIO_SRC (src);

  g_clear_pointer (&self->packet, cx2341x_packet_free);
  self->position = 0;
  self->samples = 0;
  return TRUE;
}

/* The base class's clock counts the samples read, so it would stop whenever downstream waits for
 * it. Timestamps are fitted to this one. */
static GstClockTime
get_clock_time (G_GNUC_UNUSED GstClock *clock, G_GNUC_UNUSED gpointer user_data)
{
  return g_get_monotonic_time () * GST_USECOND;
}

static void
gst_cx2341x_audio_src_init (GstCx2341xAudioSrc *self)
{
  GstAudioBaseSrc *base = GST_AUDIO_BASE_SRC (self);

  gst_cx2341x_source_init (&self->source, GST_BASE_SRC (self), &ops);
  gst_object_unref (base->clock);
  base->clock = gst_audio_clock_new ("GstCx2341xAudioSrcClock", get_clock_time, NULL, NULL);
  gst_audio_base_src_set_provide_clock (base, FALSE);
  base->latency_time = (GstClockTime) BLOCK_SAMPLES * G_USEC_PER_SEC / LOWEST_RATE;
}

static void
gst_cx2341x_audio_src_class_init (GstCx2341xAudioSrcClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (audio_debug, "cx2341xaudiosrc", 0, "CX2341x raw audio");
  gst_cx2341x_source_class_init (base_class, TRUE);
  /* At a flush, GstAudioBaseSrc's would clear the ring under the streaming thread. */
  base_class->event = GST_BASE_SRC_CLASS (g_type_class_peek (GST_TYPE_BASE_SRC))->event;
  base_class->create = create;
  base_class->stop = stop;
  GST_AUDIO_BASE_SRC_CLASS (klass)->create_ringbuffer = create_ringbuffer;

  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "CX2341x raw audio source",
      "Source/Audio/Hardware",
      "Captures uncompressed sound or FM radio from a CX23415 or CX23416 card",
      "The gst-cx2341x authors");
}
