/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bus/virtual-module.h"

GQuark
cx2341x_error_quark (void)
{
  return g_quark_from_static_string (CX_ERROR_DOMAIN_NAME);
}
