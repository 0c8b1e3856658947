/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cx2341xenc
 *
 * Records MPEG-2 or MPEG-1 from a CX23415 or CX23416 card, as a program or transport stream.
 *
 * |[
 * gst-launch-1.0 -e cx2341xenc input=svideo1 norm=pal bitrate=8000 ! filesink location=tape.mpg
 * gst-launch-1.0 -q cx2341xenc channel=E10 channel-list=europe-west ! video/mpegts ! fdsink
 * ]|
 */
#include "capture/gstcx2341xsettings.h"
#include "discovery/gstcx2341xuri.h"

#include <gst/video/video.h>

GST_DEBUG_CATEGORY_STATIC (enc_debug);
#define GST_CAT_DEFAULT enc_debug

/* Beyond the reordering of pictures: encoding one, multiplexing it, and the pack and the picture
 * that are each held until the next begins. */
#define ENCODER_FRAMES 5
#define DELIVERY_TIME (60 * GST_MSECOND)

enum {
  PROP_POST_INDEX = GST_CX2341X_SOURCE_PROP_FIRST_FREE,
};

#define GST_TYPE_CX2341X_ENC (gst_cx2341x_enc_get_type ())
G_DECLARE_FINAL_TYPE (GstCx2341xEnc, gst_cx2341x_enc, GST, CX2341X_ENC, GstPushSrc)

typedef struct {
  GstClockTime running_time; /* NONE: as soon as possible */
  gboolean all_headers;
  guint count;
} KeyRequest;

struct _GstCx2341xEnc {
  GstPushSrc parent;
  GstCx2341xSource source;
  GstCx2341xSettings *settings;
  guint64 offset;

  /* Object lock. */
  gboolean post_index;
  GArray *key_requests;
};

G_DEFINE_TYPE_WITH_CODE (GstCx2341xEnc, gst_cx2341x_enc, GST_TYPE_PUSH_SRC, {
  G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, gst_cx2341x_settings_preset_init);
  G_IMPLEMENT_INTERFACE (GST_TYPE_URI_HANDLER, gst_cx2341x_uri_handler_init);
  gst_cx2341x_signal_add_interfaces (g_define_type_id);
})
GST_ELEMENT_REGISTER_DECLARE (cx2341xenc);
GST_ELEMENT_REGISTER_DEFINE (cx2341xenc, "cx2341xenc", GST_RANK_NONE, GST_TYPE_CX2341X_ENC);

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS ("video/mpeg, mpegversion = (int) { 2, 1 }, systemstream = (boolean) true; "
                         "video/mpegts, systemstream = (boolean) true, packetsize = (int) 188"));

static Cx2341xCapture *
open_capture (GstElement *element, Cx2341xDevice *device, GError **error)
{
  GST_CX2341X_ENC (element)->offset = 0;
  return cx2341x_capture_new (device, CX2341X_CAPTURE_MPEG, error);
}

static Cx2341xStreamType
choose_stream_type (GstElement *element)
{
  static const Cx2341xStreamType types[] = { CX2341X_STREAM_TYPE_PS, CX2341X_STREAM_TYPE_TS,
    CX2341X_STREAM_TYPE_MPEG1 };

  for (guint i = 0; i < G_N_ELEMENTS (types); i++) {
    if (gst_cx2341x_peer_accepts (element, gst_cx2341x_stream_type_get_caps (types[i])))
      return types[i];
  }
  return CX2341X_STREAM_TYPE_PS;
}

static gboolean
configure (GstElement *element, Cx2341xCapture *capture, GError **error)
{
  return gst_cx2341x_settings_announce (
      GST_CX2341X_ENC (element)->settings, capture, choose_stream_type (element), error);
}

static gboolean
start_capture (GstElement *element, Cx2341xCapture *capture, GError **error)
{
  return gst_cx2341x_settings_start (
      GST_CX2341X_ENC (element)->settings, capture, choose_stream_type (element), error);
}

static GstCaps *
make_caps (GstElement *element, const Cx2341xPacket *packet)
{
  GstCaps *caps = gst_cx2341x_stream_type_get_caps (
      cx2341x_settings_get (packet->settings, CX2341X_SETTING_STREAM_TYPE));

  if (packet->stream_header) {
    g_autoptr (GstBuffer) header = gst_buffer_new_wrapped_bytes (packet->stream_header);
    GValue list = G_VALUE_INIT;
    GValue item = G_VALUE_INIT;

    GST_BUFFER_FLAG_SET (header, GST_BUFFER_FLAG_HEADER);
    gst_value_set_buffer (g_value_init (&item, GST_TYPE_BUFFER), header);
    gst_value_array_append_and_take_value (g_value_init (&list, GST_TYPE_ARRAY), &item);
    gst_structure_take_value (gst_caps_get_structure (caps, 0), "streamheader", &list);
  }
  if (packet->gap == CX2341X_GAP_RESTART)
    gst_cx2341x_settings_refresh (GST_CX2341X_ENC (element)->settings);
  return caps;
}

static void
estimate (const Cx2341xSettings *settings, GstClockTime *delay, guint *byte_rate)
{
  const gint frames = (cx2341x_settings_get (settings, CX2341X_SETTING_BFRAMES) + ENCODER_FRAMES) *
      (cx2341x_settings_get (settings, CX2341X_SETTING_FRAME_SKIP) + 1);
  const gboolean variable =
      cx2341x_settings_get (settings, CX2341X_SETTING_BITRATE_MODE) == CX2341X_BITRATE_VBR;
  const gint kbits = cx2341x_settings_get (settings, CX2341X_SETTING_AUDIO_BITRATE) +
      cx2341x_settings_get (
          settings, variable ? CX2341X_SETTING_PEAK_BITRATE : CX2341X_SETTING_BITRATE);

  *delay = frames * gst_cx2341x_get_frame_rate (settings, NULL, NULL) + DELIVERY_TIME;
  *byte_rate = kbits * 1000 / 8 * 21 / 20; /* with the container */
}

static const GstCx2341xSourceOps ops = {
  .needed = CX2341X_CAN_CAPTURE_MPEG,
  .open = open_capture,
  .configure = configure,
  .start = start_capture,
  .make_caps = make_caps,
  .estimate = estimate,
};

/* The card cannot be told to make a key frame, so a request is met by the next one that it makes.
 */
static gboolean
handle_event (GstBaseSrc *src, GstEvent *event)
{
  GstCx2341xEnc *self = GST_CX2341X_ENC (src);
  KeyRequest request;

  if (!gst_video_event_parse_upstream_force_key_unit (
          event, &request.running_time, &request.all_headers, &request.count))
    return GST_BASE_SRC_CLASS (gst_cx2341x_enc_parent_class)->event (src, event);

  GST_DEBUG_OBJECT (
      self, "key unit wanted at %" GST_TIME_FORMAT, GST_TIME_ARGS (request.running_time));
  GST_OBJECT_LOCK (self);
  g_array_append_val (self->key_requests, request);
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static void
answer_key_requests (GstCx2341xEnc *self, GstClockTime time)
{
  KeyRequest answer = { 0 };
  gboolean due = FALSE;

  GST_OBJECT_LOCK (self);
  for (guint i = self->key_requests->len; i-- > 0;) {
    const KeyRequest *request = &g_array_index (self->key_requests, KeyRequest, i);

    if (GST_CLOCK_TIME_IS_VALID (request->running_time) && request->running_time > time)
      continue;
    answer.all_headers |= request->all_headers;
    answer.count = MAX (answer.count, request->count);
    due = TRUE;
    g_array_remove_index (self->key_requests, i);
  }
  GST_OBJECT_UNLOCK (self);

  /* The base class sends it between the segment and the buffer. */
  if (due) {
    GST_ELEMENT_CLASS (gst_cx2341x_enc_parent_class)
        ->send_event (GST_ELEMENT (self),
            gst_video_event_new_downstream_force_key_unit (
                time, time, time, answer.all_headers, answer.count));
  }
}

static void
post_index (GstCx2341xEnc *self, const Cx2341xPacket *packet)
{
  GST_OBJECT_LOCK (self);
  const guint count = self->post_index ? packet->index_length : 0;
  GST_OBJECT_UNLOCK (self);

  for (guint i = 0; i < count; i++) {
    const Cx2341xIndexEntry *entry = &packet->index[i];
    const gchar type[] = { entry->type, '\0' };

    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (GST_OBJECT (self),
            gst_structure_new ("cx2341x-index", "offset", G_TYPE_UINT64, entry->offset, "type",
                G_TYPE_STRING, type, "pts", G_TYPE_INT64, entry->pts, NULL)));
  }
}

static GstFlowReturn
read_buffer (GstCx2341xEnc *self, GstBuffer **buffer)
{
  Cx2341xPacket *packet;
  const GstFlowReturn flow = gst_cx2341x_source_read (&self->source, &packet);

  if (flow != GST_FLOW_OK)
    return flow;
  *buffer = gst_buffer_new_wrapped_full (
      0, packet->data, packet->size, 0, packet->size, packet, (GDestroyNotify) cx2341x_packet_free);
  gst_cx2341x_source_stamp (&self->source, packet, *buffer);
  GST_BUFFER_DTS (*buffer) = GST_BUFFER_PTS (*buffer);
  GST_BUFFER_OFFSET (*buffer) = self->offset;
  self->offset += packet->size;
  GST_BUFFER_OFFSET_END (*buffer) = self->offset;
  if (!packet->key)
    GST_BUFFER_FLAG_SET (*buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  post_index (self, packet);
  return GST_FLOW_OK;
}

/* The last buffer that num-buffers allows takes the rest of its GOP along, or the file would end in
 * the middle of a picture. */
static GstBuffer *
append_the_rest (GstCx2341xEnc *self, GstBuffer *buffer)
{
  cx2341x_capture_finish (self->source.capture);
  for (GstBuffer *more; read_buffer (self, &more) == GST_FLOW_OK;) {
    GST_BUFFER_DURATION (buffer) =
        GST_BUFFER_PTS (more) + GST_BUFFER_DURATION (more) - GST_BUFFER_PTS (buffer);
    GST_BUFFER_OFFSET_END (buffer) = GST_BUFFER_OFFSET_END (more);
    buffer = gst_buffer_append (buffer, more);
  }
  return buffer;
}

static GstFlowReturn
create (GstPushSrc *src, GstBuffer **buffer)
{
  GstCx2341xEnc *self = GST_CX2341X_ENC (src);
  const GstFlowReturn flow = read_buffer (self, buffer);

  if (flow != GST_FLOW_OK)
    return flow;
  if (!GST_BUFFER_FLAG_IS_SET (*buffer, GST_BUFFER_FLAG_DELTA_UNIT))
    answer_key_requests (self, GST_BUFFER_PTS (*buffer));
  if (GST_BASE_SRC (src)->num_buffers_left == 0)
    *buffer = append_the_rest (self, *buffer);
  return GST_FLOW_OK;
}

static gboolean
stop (GstBaseSrc *src)
{
  GstCx2341xEnc *self = GST_CX2341X_ENC (src);

  gst_cx2341x_settings_stop (self->settings);
  GST_OBJECT_LOCK (self);
  g_array_set_size (self->key_requests, 0);
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstCx2341xEnc *self = GST_CX2341X_ENC (object);

  if (id == PROP_POST_INDEX) {
    GST_OBJECT_LOCK (self);
    self->post_index = g_value_get_boolean (value);
    GST_OBJECT_UNLOCK (self);
  } else if (!gst_cx2341x_settings_set_property (self->settings, id, value)) {
    gst_cx2341x_source_set_property (object, id, value, pspec);
  }
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstCx2341xEnc *self = GST_CX2341X_ENC (object);

  if (id == PROP_POST_INDEX) {
    GST_OBJECT_LOCK (self);
    g_value_set_boolean (value, self->post_index);
    GST_OBJECT_UNLOCK (self);
  } else if (!gst_cx2341x_settings_get_property (self->settings, id, value)) {
    gst_cx2341x_source_get_property (object, id, value, pspec);
  }
}

/* This runs once for all that one g_object_set() sets, so related settings are judged together and
 * cost one restart. */
static void
dispatch_properties_changed (GObject *object, guint count, GParamSpec **pspecs)
{
  for (guint i = 0; i < count; i++) {
    if (gst_cx2341x_settings_has_property (pspecs[i])) {
      gst_cx2341x_settings_apply (GST_CX2341X_ENC (object)->settings);
      break;
    }
  }
  G_OBJECT_CLASS (gst_cx2341x_enc_parent_class)
      ->dispatch_properties_changed (object, count, pspecs);
}

static void
finalize (GObject *object)
{
  GstCx2341xEnc *self = GST_CX2341X_ENC (object);

  gst_cx2341x_settings_free (self->settings);
  g_array_unref (self->key_requests);
  gst_cx2341x_source_finalize (object);
}

static void
gst_cx2341x_enc_init (GstCx2341xEnc *self)
{
  gst_cx2341x_source_init (&self->source, GST_BASE_SRC (self), &ops);
  self->settings = gst_cx2341x_settings_new (&self->source);
  self->key_requests = g_array_new (FALSE, FALSE, sizeof (KeyRequest));
}

static void
gst_cx2341x_enc_class_init (GstCx2341xEncClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (enc_debug, "cx2341xenc", 0, "CX2341x MPEG encoder");
  gst_cx2341x_source_class_init (base_class, FALSE);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->dispatch_properties_changed = dispatch_properties_changed;
  object_class->finalize = finalize;
  base_class->event = handle_event;
  base_class->stop = stop;
  GST_PUSH_SRC_CLASS (klass)->create = create;

  gst_cx2341x_settings_install_properties (object_class);
  g_object_class_install_property (object_class, PROP_POST_INDEX,
      g_param_spec_boolean ("post-index", "Post index",
          "Post an element message cx2341x-index for each picture, with its offset (bytes), type "
          "(I, P or B) and pts (90 kHz)",
          FALSE, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "CX2341x MPEG encoder",
      "Source/Video/Audio/Hardware",
      "Records analogue video and sound as MPEG with a CX23415 or CX23416 card",
      "The gst-cx2341x authors");
}
