/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/gstcx2341xcard.h"

void
gst_cx2341x_card_install_properties (GObjectClass *object_class)
{
  g_object_class_install_property (object_class, GST_CX2341X_PROP_DEVICE,
      g_param_spec_string ("device", "Device",
          "The card: auto, /dev/videoN, pci:ADDRESS or virtual[:key=value,...]. "
          "Unless set, it is $CX2341X_DEVICE, or auto without that. Set it in the NULL state",
          "auto", G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (object_class, GST_CX2341X_PROP_DEVICE_NAME,
      g_param_spec_string ("device-name", "Device name",
          "The board's name, from the READY state up", NULL,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static gchar *
default_name (void)
{
  const gchar *name = g_getenv ("CX2341X_DEVICE");

  return g_strdup (name != NULL && *name != '\0' ? name : "auto");
}

void
gst_cx2341x_card_init (GstCx2341xCard *card, GstElement *element, Cx2341xCapabilities needed)
{
  *card = (GstCx2341xCard){ .element = element, .needed = needed, .name = default_name () };
}

void
gst_cx2341x_card_finalize (GstCx2341xCard *card)
{
  g_clear_pointer (&card->name, g_free);
}

gboolean
gst_cx2341x_card_set_property (GstCx2341xCard *card, guint id, const GValue *value)
{
  if (id != GST_CX2341X_PROP_DEVICE)
    return FALSE;

  const gchar *name = g_value_get_string (value);

  GST_OBJECT_LOCK (card->element);
  const gboolean refused = card->device != NULL && g_strcmp0 (name, card->name) != 0;

  if (card->device == NULL) {
    g_free (card->name);
    card->name = name != NULL ? g_strdup (name) : default_name ();
  }
  GST_OBJECT_UNLOCK (card->element);

  if (refused) {
    GST_ELEMENT_WARNING (card->element, RESOURCE, SETTINGS,
        ("The device cannot change while it is open. Set the element to NULL first."), (NULL));
  }
  return TRUE;
}

Cx2341xDevice *
gst_cx2341x_card_ref_device (GstCx2341xCard *card)
{
  GST_OBJECT_LOCK (card->element);
  Cx2341xDevice *device = card->device != NULL ? cx2341x_device_ref (card->device) : NULL;
  GST_OBJECT_UNLOCK (card->element);
  return device;
}

static gchar *
dup_name (GstCx2341xCard *card)
{
  GST_OBJECT_LOCK (card->element);
  gchar *name = g_strdup (card->name);
  GST_OBJECT_UNLOCK (card->element);
  return name;
}

gboolean
gst_cx2341x_card_get_property (GstCx2341xCard *card, guint id, GValue *value)
{
  if (id == GST_CX2341X_PROP_DEVICE) {
    g_value_take_string (value, dup_name (card));
    return TRUE;
  }
  if (id != GST_CX2341X_PROP_DEVICE_NAME)
    return FALSE;

  g_autoptr (Cx2341xDevice) device = gst_cx2341x_card_ref_device (card);
  const Cx2341xCardInfo *info = device != NULL ? cx2341x_device_get_info (device, NULL) : NULL;

  g_value_set_string (value, info != NULL ? info->name : NULL);
  return TRUE;
}

static gint
resource_error (const GstCx2341xCard *card, const GError *error)
{
  const gint transfer_failed = GST_OBJECT_FLAG_IS_SET (card->element, GST_ELEMENT_FLAG_SINK)
      ? GST_RESOURCE_ERROR_WRITE
      : GST_RESOURCE_ERROR_READ;

  if (error->domain != CX2341X_ERROR)
    return GST_RESOURCE_ERROR_FAILED;
  switch (error->code) {
    case CX2341X_ERROR_NOT_FOUND:
      return GST_RESOURCE_ERROR_NOT_FOUND;
    case CX2341X_ERROR_BUSY:
      return GST_RESOURCE_ERROR_BUSY;
    case CX2341X_ERROR_PERMISSION:
      return GST_RESOURCE_ERROR_NOT_AUTHORIZED;
    case CX2341X_ERROR_INVALID:
    case CX2341X_ERROR_UNSUPPORTED:
      return GST_RESOURCE_ERROR_SETTINGS;
    case CX2341X_ERROR_FIRMWARE:
      return GST_RESOURCE_ERROR_OPEN_READ_WRITE;
    default:
      return transfer_failed;
  }
}

static void
post (GstCx2341xCard *card, GstMessageType type, const GError *error)
{
  const gboolean is_format = g_error_matches (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT);
  g_autofree gchar *name = dup_name (card);

  /* Messages quote file names, which need not be UTF-8. */
  gst_element_message_full (card->element, type, is_format ? GST_STREAM_ERROR : GST_RESOURCE_ERROR,
      is_format ? GST_STREAM_ERROR_FORMAT : resource_error (card, error),
      g_utf8_make_valid (error->message, -1), g_utf8_make_valid (name, -1), __FILE__, GST_FUNCTION,
      __LINE__);
}

GstFlowReturn
gst_cx2341x_card_fail (GstCx2341xCard *card, const GError *error)
{
  if (g_error_matches (error, CX2341X_ERROR, CX2341X_ERROR_CANCELLED) ||
      g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return GST_FLOW_FLUSHING;
  if (g_atomic_int_compare_and_exchange (&card->failed, FALSE, TRUE))
    post (card, GST_MESSAGE_ERROR, error);
  return GST_FLOW_ERROR;
}

void
gst_cx2341x_card_warn (GstCx2341xCard *card, const GError *error)
{
  post (card, GST_MESSAGE_WARNING, error);
}

static void
on_event (const Cx2341xEvent *event, gpointer user_data)
{
  if (event->type == CX2341X_EVENT_WARNING)
    gst_cx2341x_card_warn (user_data, event->error);
}

static gboolean
open_card (GstCx2341xCard *card)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *name = dup_name (card);
  Cx2341xDevice *device = cx2341x_device_open (name, card->needed, &error);

  if (device == NULL) {
    post (card, GST_MESSAGE_ERROR, error);
    return FALSE;
  }
  cx2341x_device_add_listener (device, on_event, card);
  GST_OBJECT_LOCK (card->element);
  card->device = device;
  GST_OBJECT_UNLOCK (card->element);
  return TRUE;
}

static void
close_card (GstCx2341xCard *card)
{
  GST_OBJECT_LOCK (card->element);
  g_autoptr (Cx2341xDevice) device = g_steal_pointer (&card->device);
  GST_OBJECT_UNLOCK (card->element);

  if (device != NULL)
    cx2341x_device_remove_listener (device, on_event, card);
}

GstStateChangeReturn
gst_cx2341x_card_change_state (
    GstCx2341xCard *card, GstElementClass *parent_class, GstStateChange transition)
{
  if (transition == GST_STATE_CHANGE_NULL_TO_READY && !open_card (card))
    return GST_STATE_CHANGE_FAILURE;

  const GstStateChangeReturn result = parent_class->change_state (card->element, transition);

  if (transition == GST_STATE_CHANGE_READY_TO_NULL ||
      (transition == GST_STATE_CHANGE_NULL_TO_READY && result == GST_STATE_CHANGE_FAILURE))
    close_card (card);
  /* Downwards, or after a failure to start: the next attempt may post an error again. */
  if (GST_STATE_TRANSITION_NEXT (transition) <= GST_STATE_READY)
    g_atomic_int_set (&card->failed, FALSE);
  return result;
}
