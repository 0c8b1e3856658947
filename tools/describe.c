/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "describe.h"

#include "print.h"

static const struct {
  Cx2341xCapabilities capability;
  const gchar *name;
} capability_names[] = {
  { CX2341X_CAN_CAPTURE_MPEG, "record" },
  { CX2341X_CAN_CAPTURE_YUV, "raw-video" },
  { CX2341X_CAN_CAPTURE_PCM, "raw-audio" },
  { CX2341X_CAN_CAPTURE_VBI, "vbi" },
  { CX2341X_CAN_TUNE, "tuner" },
  { CX2341X_CAN_RADIO, "radio" },
  { CX2341X_CAN_DECODE, "play" },
  { CX2341X_CAN_OSD, "overlay" },
  { CX2341X_CAN_BLIT, "blitter" },
  { CX2341X_CAN_PAUSE_CAPTURE, "pause" },
  { CX2341X_CAN_USER_DATA, "user-data" },
  { CX2341X_CAN_MONITOR, "monitor" },
};

static GVariant *
describe_capabilities (Cx2341xCapabilities capabilities)
{
  GVariantBuilder names = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE_STRING_ARRAY);

  for (guint i = 0; i < G_N_ELEMENTS (capability_names); i++) {
    if (capabilities & capability_names[i].capability)
      g_variant_builder_add (&names, "s", capability_names[i].name);
  }
  return g_variant_builder_end (&names);
}

GVariant *
describe_cards (GPtrArray *entries)
{
  GVariantBuilder cards = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("av"));

  for (guint i = 0; i < entries->len; i++) {
    const Cx2341xCardEntry *entry = entries->pdata[i];
    g_autofree gchar *ids = g_strdup_printf ("%04x:%04x", entry->vendor_id, entry->product_id);
    GVariantBuilder card = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE_VARDICT);

    put_text (&card, "device", entry->id);
    put_text (&card, "name", entry->name);
    put_text (&card, "driver", entry->driver);
    put_text (&card, "node", entry->node);
    put_text (&card, "hardware-id", ids);
    put (&card, "capabilities", describe_capabilities (entry->capabilities));
    put (&card, "usable", g_variant_new_boolean (entry->usable));
    g_variant_builder_add (&cards, "v", g_variant_builder_end (&card));
  }
  return g_variant_builder_end (&cards);
}

const gchar *
describe_finding_kind (Cx2341xFindingKind kind)
{
  static const gchar *const names[] = { [CX2341X_FINDING_GOOD] = "ok",
    [CX2341X_FINDING_LIMIT] = "limit",
    [CX2341X_FINDING_PROBLEM] = "problem" };

  return names[kind];
}

GVariant *
describe_findings (GPtrArray *findings)
{
  GVariantBuilder list = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("av"));

  for (guint i = 0; i < findings->len; i++) {
    const Cx2341xFinding *finding = findings->pdata[i];
    GVariantBuilder item = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE_VARDICT);

    put_text (&item, "result", describe_finding_kind (finding->kind));
    put_text (&item, "device", finding->card);
    put_text (&item, "text", finding->text);
    g_variant_builder_add (&list, "v", g_variant_builder_end (&item));
  }
  return g_variant_builder_end (&list);
}

/* The choice in force as `name`, and all of them as its plural. */
static void
put_choice (GVariantBuilder *card, Cx2341xDevice *device, Cx2341xControl control, const gchar *name,
    const gchar *const *choices)
{
  g_autofree gchar *plural = g_strconcat (name, "s", NULL);
  gint index = 0;

  if (cx2341x_device_get_control (device, control, &index, NULL) &&
      (guint) index < g_strv_length ((gchar **) choices))
    put_text (card, name, choices[index]);
  put (card, plural, g_variant_new_strv (choices, -1));
}

static void
put_version (GVariantBuilder *card, const gchar *name, guint32 version)
{
  g_autofree gchar *text =
      g_strdup_printf ("%x.%02x.%03x", version >> 24, version >> 16 & 0xff, version & 0xffff);

  put_text (card, name, version ? text : "unknown");
}

GVariant *
describe_device (Cx2341xDevice *device, GError **error)
{
  const Cx2341xCardInfo *info = cx2341x_device_get_info (device, error);
  GVariantBuilder card = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE_VARDICT);
  gint value = 0;

  if (!info)
    return NULL;
  put_text (&card, "device", cx2341x_device_get_id (device));
  put_text (&card, "name", info->name);
  put_text (&card, "driver", info->driver);
  put (&card, "capabilities", describe_capabilities (info->capabilities));
  put_choice (&card, device, CX2341X_CONTROL_INPUT, "input", info->inputs);
  put_choice (&card, device, CX2341X_CONTROL_AUDIO_INPUT, "audio-input", info->audio_inputs);
  put_choice (&card, device, CX2341X_CONTROL_NORM, "norm", cx2341x_norm_get_names ());
  if (cx2341x_device_get_control (device, CX2341X_CONTROL_FREQUENCY, &value, NULL))
    put (&card, "frequency", g_variant_new_int64 (value));
  if (cx2341x_device_get_control (device, CX2341X_CONTROL_SIGNAL, &value, NULL))
    put (&card, "signal", g_variant_new_boolean (value));
  put_version (&card, "encoder-firmware", info->encoder_version);
  if (info->capabilities & CX2341X_CAN_DECODE) {
    put_version (&card, "decoder-firmware", info->decoder_version);
    put_choice (&card, device, CX2341X_CONTROL_OUTPUT, "output", info->outputs);
  }
  return g_variant_builder_end (&card);
}
