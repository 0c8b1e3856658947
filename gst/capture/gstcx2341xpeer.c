/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gstcx2341xpeer.h"

GstCaps *
gst_cx2341x_peer_filter (GstElement *element, GstCaps *caps)
{
  GstCaps *common = gst_pad_peer_query_caps (GST_BASE_SRC_PAD (element), caps);

  gst_caps_unref (caps);
  return common;
}

gboolean
gst_cx2341x_peer_accepts (GstElement *element, GstCaps *caps)
{
  g_autoptr (GstCaps) common = gst_cx2341x_peer_filter (element, caps);

  return !gst_caps_is_empty (common);
}

static gint
find_nearest (const GstCaps *caps, const gchar *field, gint target)
{
  gint best = G_MAXINT;

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    g_autoptr (GstStructure) structure = gst_structure_copy (gst_caps_get_structure (caps, i));
    gint value = target;

    gst_structure_fixate_field_nearest_int (structure, field, target);
    gst_structure_get_int (structure, field, &value);
    best = ABS (value - target) < ABS (best - target) ? value : best;
  }
  return best == G_MAXINT ? target : best;
}

void
gst_cx2341x_peer_wish_for (Cx2341xSettings *wish, Cx2341xSetting setting, const GstCaps *caps,
    const gchar *field, const Cx2341xSettings *planned, gint usual)
{
  const gint target = cx2341x_settings_get (planned, setting);
  const gint value = find_nearest (caps, field, target);

  if (value != target || find_nearest (caps, field, usual) != usual)
    cx2341x_settings_set (wish, setting, value, NULL);
}

gboolean
gst_cx2341x_peer_configure (
    GstElement *element, Cx2341xCapture *capture, GstCx2341xWishFunc func, GError **error)
{
  g_autoptr (Cx2341xSettings) planned = cx2341x_capture_get_settings (capture, NULL, error);
  g_autoptr (Cx2341xSettings) wish = cx2341x_settings_new ();
  g_autoptr (GstCaps) caps =
      gst_cx2341x_peer_filter (element, gst_pad_get_pad_template_caps (GST_BASE_SRC_PAD (element)));

  if (!planned)
    return FALSE;
  func (wish, caps, planned);
  return cx2341x_capture_configure (capture, wish, error);
}

GstClockTime
gst_cx2341x_get_frame_rate (const Cx2341xSettings *settings, gint *numerator, gint *denominator)
{
  gint n;
  gint d;

  cx2341x_norm_get_frame_rate (cx2341x_settings_get_norm (settings), &n, &d);
  if (numerator && denominator) {
    *numerator = n;
    *denominator = d;
  }
  return gst_util_uint64_scale_int (GST_SECOND, d, n);
}
