/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/gstcx2341xregionprops.h"

#include "osd/gstcx2341xlayer.h"

#include <math.h>

#define FLAGS \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING | GST_PARAM_CONTROLLABLE)
#define FIELD(name) G_STRUCT_OFFSET (GstCx2341xRegionProps, name)
#define MAX_SIZE CX2341X_MAX_REGION_SIZE

/* The library's zorder is the element's, then its serial, then a number for each subtitle. */
#define SUBTITLE_BITS 8
#define SERIAL_BITS 23

G_STATIC_ASSERT (CX2341X_MAX_REGIONS < 1 << SUBTITLE_BITS);

static const struct {
  const gchar *name;
  const gchar *nick;
  const gchar *blurb;
  GType type;
  glong offset;
  gint minimum; /* of an integer */
  gint maximum;
  gint initial;
} props[] = {
  { "xpos", "X position",
      "Where the hotspot is, in pixels from the screen's left edge; may be off screen", G_TYPE_INT,
      FIELD (xpos), G_MININT, G_MAXINT, 0 },
  { "ypos", "Y position",
      "Where the hotspot is, in lines from the screen's top edge; may be off screen", G_TYPE_INT,
      FIELD (ypos), G_MININT, G_MAXINT, 0 },
  { "width", "Width", "Scale the picture to this many pixels (0: its own width)", G_TYPE_INT,
      FIELD (width), 0, MAX_SIZE, 0 },
  { "height", "Height", "Scale the picture to this many lines (0: its own height)", G_TYPE_INT,
      FIELD (height), 0, MAX_SIZE, 0 },
  { "zorder", "Z order",
      "Higher regions cover lower ones; among equals, the element made later is on top", G_TYPE_INT,
      FIELD (zorder), G_MININT, G_MAXINT, 0 },
  { "hotspot-x", "Hotspot X",
      "The column of the region that lies at xpos, in the picture's own pixels", G_TYPE_INT,
      FIELD (hotspot_x), -MAX_SIZE, MAX_SIZE, 0 },
  { "hotspot-y", "Hotspot Y", "The row of the region that lies at ypos, in the picture's own lines",
      G_TYPE_INT, FIELD (hotspot_y), -MAX_SIZE, MAX_SIZE, 0 },
  { "pan-x", "Pan X", "Start the region this many of the picture's own pixels from its left edge",
      G_TYPE_INT, FIELD (pan_x), 0, MAX_SIZE, 0 },
  { "pan-y", "Pan Y", "Start the region this many of the picture's own lines from its top edge",
      G_TYPE_INT, FIELD (pan_y), 0, MAX_SIZE, 0 },
  { "visible", "Visible", "Show this region", G_TYPE_BOOLEAN, FIELD (visible), 0, 1, TRUE },
  { "premultiplied", "Premultiplied", "The picture's colours are already multiplied by its alpha",
      G_TYPE_BOOLEAN, FIELD (premultiplied), 0, 1, FALSE },
  { "alpha", "Alpha", "Opacity of this region, from 0 (clear) to 1 (as the picture has it)",
      G_TYPE_DOUBLE, FIELD (alpha), 0, 1, 1 },
};

G_STATIC_ASSERT (G_N_ELEMENTS (props) == GST_CX2341X_REGION_PROP_COUNT);

static GParamSpec *specs[GST_CX2341X_REGION_PROP_COUNT];

static GParamSpec *
make_spec (guint i)
{
  switch (props[i].type) {
    case G_TYPE_BOOLEAN:
      return g_param_spec_boolean (
          props[i].name, props[i].nick, props[i].blurb, props[i].initial, FLAGS);
    case G_TYPE_DOUBLE:
      return g_param_spec_double (props[i].name, props[i].nick, props[i].blurb, props[i].minimum,
          props[i].maximum, props[i].initial, FLAGS);
    default:
      return g_param_spec_int (props[i].name, props[i].nick, props[i].blurb, props[i].minimum,
          props[i].maximum, props[i].initial, FLAGS);
  }
}

void
gst_cx2341x_region_props_install (GObjectClass *object_class, guint first_id)
{
  for (guint i = 0; i < G_N_ELEMENTS (props); i++) {
    specs[i] = make_spec (i);
    g_object_class_install_property (object_class, first_id + i, specs[i]);
  }
}

gboolean
gst_cx2341x_region_props_has (const GParamSpec *spec)
{
  for (guint i = 0; i < G_N_ELEMENTS (specs); i++) {
    if (specs[i] == spec)
      return TRUE;
  }
  return FALSE;
}

void
gst_cx2341x_region_props_init (GstCx2341xRegionProps *self)
{
  static gint count;

  for (guint i = 0; i < G_N_ELEMENTS (props); i++) {
    if (props[i].type == G_TYPE_DOUBLE)
      G_STRUCT_MEMBER (gdouble, self, props[i].offset) = props[i].initial;
    else
      G_STRUCT_MEMBER (gint, self, props[i].offset) = props[i].initial;
  }
  self->serial = (guint) g_atomic_int_add (&count, 1) % (1u << SERIAL_BITS);
}

void
gst_cx2341x_region_props_set (GstCx2341xRegionProps *self, guint index, const GValue *value)
{
  gpointer field = G_STRUCT_MEMBER_P (self, props[index].offset);

  if (G_VALUE_HOLDS_DOUBLE (value))
    *(gdouble *) field = g_value_get_double (value);
  else if (G_VALUE_HOLDS_BOOLEAN (value))
    *(gboolean *) field = g_value_get_boolean (value);
  else
    *(gint *) field = g_value_get_int (value);
}

void
gst_cx2341x_region_props_get (const GstCx2341xRegionProps *self, guint index, GValue *value)
{
  gconstpointer field = G_STRUCT_MEMBER_P (self, props[index].offset);

  if (G_VALUE_HOLDS_DOUBLE (value))
    g_value_set_double (value, *(const gdouble *) field);
  else if (G_VALUE_HOLDS_BOOLEAN (value))
    g_value_set_boolean (value, *(const gboolean *) field);
  else
    g_value_set_int (value, *(const gint *) field);
}

GstCx2341xRegionPlace
gst_cx2341x_region_props_place (const GstCx2341xRegionProps *self, const GstVideoInfo *picture)
{
  const gint width = self->width > 0 ? self->width : picture->width;
  const gint height = self->height > 0 ? self->height : picture->height;
  const Cx2341xLayout layout = {
    .x = gst_cx2341x_scale (self->xpos, 1, 1) -
        gst_cx2341x_scale (self->hotspot_x, width, picture->width),
    .y = gst_cx2341x_scale (self->ypos, 1, 1) -
        gst_cx2341x_scale (self->hotspot_y, height, picture->height),
    .pan_x = gst_cx2341x_scale (self->pan_x, width, picture->width),
    .pan_y = gst_cx2341x_scale (self->pan_y, height, picture->height),
    .zorder = self->zorder * ((gint64) 1 << (SERIAL_BITS + SUBTITLE_BITS)) +
        (self->serial << SUBTITLE_BITS),
    .alpha = self->visible ? lround (self->alpha * 255) : 0,
  };
  const GstCx2341xPlacement subtitles = {
    .source = { self->pan_x, self->pan_y, picture->width - self->pan_x,
        picture->height - self->pan_y },
    .window = { layout.x, layout.y, width - layout.pan_x, height - layout.pan_y },
    .zorder = layout.zorder + 1,
    .alpha = layout.alpha,
  };

  return (GstCx2341xRegionPlace){ width, height, layout, subtitles };
}
