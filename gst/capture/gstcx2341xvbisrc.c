/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cx2341xvbisrc
 *
 * Captures closed captions, teletext or the raw lines of the vertical blanking interval from a
 * CX23415 or CX23416 card, one buffer a frame. Downstream's caps choose which.
 *
 * |[
 * gst-launch-1.0 cx2341xvbisrc norm=pal ! teletextdec page=100 ! videoconvert ! autovideosink
 * ]|
 */
#include "capture/gstcx2341xsource.h"

#include <string.h>

GST_DEBUG_CATEGORY_STATIC (vbi_debug);
#define GST_CAT_DEFAULT vbi_debug

#define RATES "framerate = (fraction) { 30000/1001, 25/1 }"
#define CAPTION_CAPS \
  "closedcaption/x-cea-608, format = (string) { s334-1a, raw }, " RATES "; " \
  "closedcaption/x-cea-708, format = (string) cc_data, " RATES
#define TELETEXT_CAPS "application/x-teletext"
#define RAW_CAPS \
  "video/x-raw, format = (string) GRAY8, width = (int) [ 1, 2048 ], height = (int) { 24, 36 " \
  "}, " RATES

#define RAW_LINE_SIZE 1440
#define NO_CAPTION 0x80 /* zero, with its parity bit */

/* EN 300 472 */
#define TELETEXT_DATA_ID 0x10
#define TELETEXT_UNIT 0x02
#define TELETEXT_STUFFING 0xFF
#define TELETEXT_FRAMING 0xE4
#define TELETEXT_UNIT_SIZE (4 + CX2341X_VBI_LINE_SIZE)
#define TELETEXT_FIRST_LINE 7
#define TELETEXT_LAST_LINE 22

typedef enum {
  FORMAT_S334_1A,
  FORMAT_PAIRS,
  FORMAT_CC_DATA,
  FORMAT_TELETEXT,
  FORMAT_RAW_LINES,
} Format;

#define GST_TYPE_CX2341X_VBI_SRC (gst_cx2341x_vbi_src_get_type ())
G_DECLARE_FINAL_TYPE (GstCx2341xVbiSrc, gst_cx2341x_vbi_src, GST, CX2341X_VBI_SRC, GstPushSrc)

struct _GstCx2341xVbiSrc {
  GstPushSrc parent;
  GstCx2341xSource source;
  Format format;
  gint width; /* of raw lines */
};

G_DEFINE_TYPE_WITH_CODE (GstCx2341xVbiSrc, gst_cx2341x_vbi_src, GST_TYPE_PUSH_SRC,
    { gst_cx2341x_signal_add_interfaces (g_define_type_id); })
GST_ELEMENT_REGISTER_DECLARE (cx2341xvbisrc);
GST_ELEMENT_REGISTER_DEFINE (
    cx2341xvbisrc, "cx2341xvbisrc", GST_RANK_NONE, GST_TYPE_CX2341X_VBI_SRC);

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPTION_CAPS "; " TELETEXT_CAPS "; " RAW_CAPS));

static gboolean
is_50hz (const Cx2341xSettings *settings)
{
  return cx2341x_norm_is_50hz (cx2341x_settings_get_norm (settings));
}

static gint
count_raw_lines (const Cx2341xSettings *settings)
{
  return is_50hz (settings) ? 36 : 24;
}

static Cx2341xCapture *
open_capture (GstElement *element, Cx2341xDevice *device, GError **error)
{
  const gboolean sliced =
      gst_cx2341x_peer_accepts (element, gst_caps_from_string (CAPTION_CAPS "; " TELETEXT_CAPS));

  GST_DEBUG_OBJECT (element, "downstream wants %s lines", sliced ? "sliced" : "raw");
  GST_CX2341X_VBI_SRC (element)->format = sliced ? FORMAT_S334_1A : FORMAT_RAW_LINES;
  return cx2341x_capture_new (
      device, sliced ? CX2341X_CAPTURE_SLICED_VBI : CX2341X_CAPTURE_RAW_VBI, error);
}

static GstCaps *
make_offer (GstCx2341xVbiSrc *self, const Cx2341xPacket *packet)
{
  const gboolean raw = self->format == FORMAT_RAW_LINES;
  GstCaps *caps = gst_caps_from_string (raw ? RAW_CAPS : CAPTION_CAPS);
  gint numerator;
  gint denominator;

  gst_cx2341x_get_frame_rate (packet->settings, &numerator, &denominator);
  gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION, numerator, denominator, NULL);
  if (raw) {
    const gint height = count_raw_lines (packet->settings);

    self->width = MAX (packet->size / height, 1);
    gst_caps_set_simple (
        caps, "width", G_TYPE_INT, self->width, "height", G_TYPE_INT, height, NULL);
    return caps;
  }

  /* Where downstream takes anything, it gets what this norm usually carries. */
  GstCaps *teletext = gst_caps_from_string (TELETEXT_CAPS);
  return is_50hz (packet->settings) ? gst_caps_merge (teletext, caps)
                                    : gst_caps_merge (caps, teletext);
}

static GstCaps *
make_caps (GstElement *element, const Cx2341xPacket *packet)
{
  GstCx2341xVbiSrc *self = GST_CX2341X_VBI_SRC (element);
  g_autoptr (GstCaps) offer = make_offer (self, packet);
  g_autoptr (GstCaps) common = gst_cx2341x_peer_filter (element, gst_caps_ref (offer));

  if (gst_caps_is_empty (common))
    return NULL;

  /* In our order: the first formats keep the most. */
  GstCaps *caps =
      gst_caps_fixate (gst_caps_intersect_full (offer, common, GST_CAPS_INTERSECT_FIRST));
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  const gchar *format = gst_structure_get_string (structure, "format");
  if (gst_structure_has_name (structure, TELETEXT_CAPS))
    self->format = FORMAT_TELETEXT;
  else if (g_strcmp0 (format, "s334-1a") == 0)
    self->format = FORMAT_S334_1A;
  else if (g_strcmp0 (format, "raw") == 0)
    self->format = FORMAT_PAIRS;
  else if (g_strcmp0 (format, "cc_data") == 0)
    self->format = FORMAT_CC_DATA;
  return caps;
}

static void
estimate (const Cx2341xSettings *settings, GstClockTime *delay, guint *byte_rate)
{
  const GstClockTime frame = gst_cx2341x_get_frame_rate (settings, NULL, NULL);

  *delay = 2 * frame;
  *byte_rate =
      gst_util_uint64_scale (RAW_LINE_SIZE * count_raw_lines (settings), GST_SECOND, frame);
}

static const GstCx2341xSourceOps ops = {
  .needed = CX2341X_CAN_CAPTURE_VBI,
  .open = open_capture,
  .make_caps = make_caps,
  .estimate = estimate,
};

/* A field without a caption gets an empty one, as on a channel that has none. */
static void
write_captions (GByteArray *out, Format format, const Cx2341xVbiLine *lines, guint count)
{
  /* SMPTE 334 counts from line 9, and from 272 in the second field, which gives 12 for both. */
  static const guint8 prefixes[][2] = {
    [FORMAT_S334_1A] = { 0x80 | 12, 12 },
    [FORMAT_CC_DATA] = { 0xFC, 0xFD },
  };

  for (guint field = 0; field < (format == FORMAT_PAIRS ? 1 : 2); field++) {
    guint8 pair[2] = { NO_CAPTION, NO_CAPTION };

    for (guint i = 0; i < count; i++) {
      if (lines[i].service == CX2341X_VBI_CAPTION && lines[i].field == field)
        memcpy (pair, lines[i].data, sizeof pair);
    }
    if (format != FORMAT_PAIRS)
      g_byte_array_append (out, &prefixes[format][field], 1);
    g_byte_array_append (out, pair, sizeof pair);
  }
}

static guint8
reverse_bits (guint8 byte)
{
  byte = byte >> 4 | byte << 4;
  byte = (byte & 0xCC) >> 2 | (byte & 0x33) << 2;
  return (byte & 0xAA) >> 1 | (byte & 0x55) << 1;
}

static void
write_teletext (GByteArray *out, const Cx2341xVbiLine *lines, guint count)
{
  guint8 unit[TELETEXT_UNIT_SIZE] = { TELETEXT_DATA_ID };

  g_byte_array_append (out, unit, 1);
  unit[1] = TELETEXT_UNIT_SIZE - 2;
  for (guint i = 0; i < count; i++) {
    if (lines[i].service != CX2341X_VBI_TELETEXT)
      continue;
    unit[0] = TELETEXT_UNIT;
    /* The format has no numbers for lines 6 and 23; their rows matter more than their place. */
    unit[2] = 0xC0 | (lines[i].field == 0 ? 0x20 : 0) |
        CLAMP (lines[i].line, TELETEXT_FIRST_LINE, TELETEXT_LAST_LINE);
    unit[3] = TELETEXT_FRAMING;
    for (guint at = 0; at < CX2341X_VBI_LINE_SIZE; at++)
      unit[4 + at] = reverse_bits (lines[i].data[at]);
    g_byte_array_append (out, unit, sizeof unit);
  }
  if (out->len == 1) {
    unit[0] = TELETEXT_STUFFING;
    memset (unit + 2, TELETEXT_STUFFING, sizeof unit - 2);
    g_byte_array_append (out, unit, sizeof unit);
  }
}

static void
write_raw_lines (GByteArray *out, gsize width, const Cx2341xPacket *packet)
{
  const gsize height = count_raw_lines (packet->settings);
  const gsize stride = GST_ROUND_UP_4 (width);

  g_byte_array_set_size (out, stride * height);
  memset (out->data, 0, out->len);
  for (gsize y = 0; y < MIN (height, packet->size / width); y++)
    memcpy (out->data + y * stride, packet->data + y * width, width);
}

static GstFlowReturn
create (GstPushSrc *src, GstBuffer **buffer)
{
  GstCx2341xVbiSrc *self = GST_CX2341X_VBI_SRC (src);
  g_autoptr (Cx2341xPacket) packet = NULL;
  const GstFlowReturn flow = gst_cx2341x_source_read (&self->source, &packet);

  if (flow != GST_FLOW_OK)
    return flow;

  const Cx2341xVbiLine *lines = (const Cx2341xVbiLine *) packet->data;
  const guint count = packet->size / sizeof *lines;
  GByteArray *out = g_byte_array_new ();
  if (self->format == FORMAT_RAW_LINES)
    write_raw_lines (out, self->width, packet);
  else if (self->format == FORMAT_TELETEXT)
    write_teletext (out, lines, count);
  else
    write_captions (out, self->format, lines, count);

  const gsize size = out->len;
  *buffer = gst_buffer_new_wrapped (g_byte_array_free (out, FALSE), size);
  gst_cx2341x_source_stamp (&self->source, packet, *buffer);
  return GST_FLOW_OK;
}

static void
gst_cx2341x_vbi_src_init (GstCx2341xVbiSrc *self)
{
  gst_cx2341x_source_init (&self->source, GST_BASE_SRC (self), &ops);
}

static void
gst_cx2341x_vbi_src_class_init (GstCx2341xVbiSrcClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (vbi_debug, "cx2341xvbisrc", 0, "CX2341x captions and teletext");
  gst_cx2341x_source_class_init (GST_BASE_SRC_CLASS (klass), FALSE);
  GST_PUSH_SRC_CLASS (klass)->create = create;

  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "CX2341x VBI source",
      "Source/ClosedCaption/Subtitle/Hardware",
      "Captures closed captions, teletext or raw VBI lines from a CX23415 or CX23416 card",
      "The gst-cx2341x authors");
}
