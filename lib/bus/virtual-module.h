/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the loadable virtual card exports. Library and module are built and shipped together. */
#pragma once

#include "bus/bus.h"

#include <cx2341x/monitor.h>

#define CX_VIRTUAL_MODULE_FILE "cx2341x-virtual.so"
#define CX_VIRTUAL_MODULE_SYMBOL "cx2341x_virtual_module"
#define CX_VIRTUAL_MODULE_ABI 1

typedef Cx2341xTvFrame CxTvFrame;
typedef Cx2341xTvFunc CxTvFunc;

/* Options map names to values, with escapes undone and `id` taken out. The module does not link
 * to libcx2341x, so it makes the error quark from CX_ERROR_DOMAIN_NAME. */
typedef struct {
  guint abi;
  /* Checks names and values without opening any file. */
  gboolean (*check_options) (GHashTable *options, GError **error);
  /* Powers up a new card. */
  CxBus *(*open) (GHashTable *options, GError **error);
  /* Gives a running card options that it has not had; fails for those it is too late for. */
  gboolean (*add_options) (CxBus *bus, GHashTable *options, GError **error);
  /* Sets the one watcher of the TV picture. After a call with NULL the old one no longer runs. */
  void (*watch_tv) (CxBus *bus, CxTvFunc func, gpointer user_data);
} CxVirtualModule;

#define CX_ERROR_DOMAIN_NAME "cx2341x-error-quark"
