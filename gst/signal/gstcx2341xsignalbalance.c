/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/gstcx2341xsignalbalance.h"

#include <gst/video/colorbalance.h>

static GQuark
channels_quark (void)
{
  return g_quark_from_static_string ("gst-cx2341x-balance-channels");
}

/* A channel's label is its property's name in capitals, which is what playsink looks for. */
static const gchar *const properties[] = { "brightness", "contrast", "saturation", "hue" };

static const GList *
list_channels (GstColorBalance *balance)
{
  return g_object_get_qdata (G_OBJECT (balance), channels_quark ());
}

static void
set_value (GstColorBalance *balance, GstColorBalanceChannel *channel, gint value)
{
  g_autofree gchar *property = g_ascii_strdown (channel->label, -1);

  g_object_set (balance, property, CLAMP (value, channel->min_value, channel->max_value), NULL);
}

static gint
get_value (GstColorBalance *balance, GstColorBalanceChannel *channel)
{
  g_autofree gchar *property = g_ascii_strdown (channel->label, -1);
  gint value = 0;

  g_object_get (balance, property, &value, NULL);
  return value;
}

static GstColorBalanceType
get_balance_type (G_GNUC_UNUSED GstColorBalance *balance)
{
  return GST_COLOR_BALANCE_HARDWARE;
}

static void
init_interface (gpointer data, G_GNUC_UNUSED gpointer user_data)
{
  GstColorBalanceInterface *interface = data;

  interface->list_channels = list_channels;
  interface->set_value = set_value;
  interface->get_value = get_value;
  interface->get_balance_type = get_balance_type;
}

void
gst_cx2341x_signal_balance_add_interface (GType type)
{
  g_type_add_interface_static (
      type, GST_TYPE_COLOR_BALANCE, &(GInterfaceInfo){ .interface_init = init_interface });
}

static void
on_notify (
    GstColorBalance *balance, G_GNUC_UNUSED GParamSpec *spec, GstColorBalanceChannel *channel)
{
  gst_color_balance_value_changed (balance, channel, get_value (balance, channel));
}

static void
free_channels (gpointer channels)
{
  g_list_free_full (channels, g_object_unref);
}

void
gst_cx2341x_signal_balance_attach (GstElement *element)
{
  GList *channels = NULL;

  for (gsize i = 0; i < G_N_ELEMENTS (properties); i++) {
    const GParamSpecInt *spec = G_PARAM_SPEC_INT (
        g_object_class_find_property (G_OBJECT_GET_CLASS (element), properties[i]));
    GstColorBalanceChannel *channel = g_object_new (GST_TYPE_COLOR_BALANCE_CHANNEL, NULL);
    g_autofree gchar *signal = g_strconcat ("notify::", properties[i], NULL);

    channel->label = g_ascii_strup (properties[i], -1);
    channel->min_value = spec->minimum;
    channel->max_value = spec->maximum;
    g_signal_connect (element, signal, G_CALLBACK (on_notify), channel);
    channels = g_list_append (channels, channel);
  }
  g_object_set_qdata_full (G_OBJECT (element), channels_quark (), channels, free_channels);
}
