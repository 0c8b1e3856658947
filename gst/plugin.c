/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plugin-features.h"

#include <gst/gst.h>

#define FEATURE(kind, name) GST_##kind##_REGISTER_DECLARE (name);
PLUGIN_FEATURES
#undef FEATURE

static gboolean
plugin_init (G_GNUC_UNUSED GstPlugin *plugin)
{
  gboolean registered = TRUE;

#define FEATURE(kind, name) registered &= GST_##kind##_REGISTER (name, plugin);
  PLUGIN_FEATURES
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, cx2341x,
    "Record, play and overlay with Conexant CX23415/CX23416 cards", plugin_init, PACKAGE_VERSION,
    "LGPL", PACKAGE, "Unknown package origin")
