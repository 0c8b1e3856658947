/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "direct/direct.h"

CxBackend *
cx_direct_open (CxBus *bus, CxEventSink events G_GNUC_UNUSED, GError **error)
{
  bus->ops->close (bus);
  g_set_error_literal (
      error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED, "This build has no direct backend.");
  return NULL;
}
